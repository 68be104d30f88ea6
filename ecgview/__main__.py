import multiprocessing
import sys

from ecgview.cli import main

if __name__ == "__main__":
    multiprocessing.freeze_support()  # a bundle starts its worker processes through this file
    sys.exit(main())
