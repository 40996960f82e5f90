"""One module for each command. A module imports what is slow inside its command."""
