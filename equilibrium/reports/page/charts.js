const { config, figures } = JSON.parse(document.getElementById("figures").textContent);
const frames = [...document.querySelectorAll(".chart")];
const { fontFamily, color } = getComputedStyle(document.body);

// Plotly's own resizing waits on a timer, which would miss a print.
function draw() {
  return Promise.all(frames.map((frame, index) => {
    const { data, layout } = figures[index];
    if (frame.closest("details:not([open])") || layout.width === frame.clientWidth) return null;
    const font = { family: fontFamily, color, size: 12 };
    figures[index].layout = { ...layout, font, width: frame.clientWidth };
    return Plotly.newPlot(frame, data, structuredClone(figures[index].layout), { ...config, responsive: false });
  }));
}

function onPaper(printing) {
  document.documentElement.classList.toggle("paper", printing);
  draw();
}

addEventListener("resize", draw);
addEventListener("toggle", draw, true);
addEventListener("hashchange", () => {
  document.getElementById(decodeURIComponent(location.hash.slice(1)))?.querySelector("details")?.setAttribute("open", "");
});
addEventListener("beforeprint", () => onPaper(true));
addEventListener("afterprint", () => onPaper(false));
draw().then(() => document.body.classList.add("drawn"));
