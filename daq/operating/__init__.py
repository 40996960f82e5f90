"""What an operator does to runs and instruments, for the commands and the screens alike."""
