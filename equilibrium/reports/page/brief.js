// Smaller type, and at worst a smaller sheet, until all of it fits the height of a Letter page.
function fit() {
  const room = 950, sheet = document.querySelector("main");
  sheet.style.zoom = 1;
  for (let size = 14; size >= 10.5; size -= 0.25) {
    sheet.style.fontSize = `${size}px`;
    if (sheet.offsetHeight <= room) return;
  }
  sheet.style.zoom = room / sheet.offsetHeight;
}

addEventListener("load", fit);
addEventListener("beforeprint", fit);
