"""`python -m tocsin_host`, for where pip's scripts folder is not on the PATH."""

from tocsin_host.cli import main

main(prog_name="tocsin")
