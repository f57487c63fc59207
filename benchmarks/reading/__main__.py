"""python -m benchmarks.reading [text|workbooks|code_pages ...]"""

import sys

from benchmarks.reading import code_pages, text, workbooks

PARTS = {"text": text.main, "workbooks": workbooks.main, "code_pages": code_pages.main}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
