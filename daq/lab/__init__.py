"""What a laboratory owns: instruments, stations and calibrations."""
