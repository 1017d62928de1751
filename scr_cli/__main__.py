"""`python -m scr_cli`, for a machine where pip's scripts are not on the PATH."""

from scr_cli.cli.app import main

if __name__ == "__main__":
    main()
