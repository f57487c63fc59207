"""The Streamlit pages, one file to a tab."""
