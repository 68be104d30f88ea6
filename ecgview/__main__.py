import multiprocessing
import sys

from ecgview.cli import main
from ecgview.system import worker_process

if __name__ == "__main__":
    multiprocessing.freeze_support()  # a bundle starts its worker processes through this file
    if sys.argv[1:] == [worker_process.FLAG]:
        worker_process.serve()
    sys.exit(main())
