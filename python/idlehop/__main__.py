"""`python -m idlehop` is the `idlehop` program."""

import sys

from _idlehop import program

if __name__ == "__main__":
    sys.exit(program.main(program.installed_script()))
