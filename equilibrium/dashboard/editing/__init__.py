"""What a window's user has chosen and typed. Nothing here imports Streamlit."""
