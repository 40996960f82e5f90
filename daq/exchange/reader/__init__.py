"""The parts of `daq.exchange.tables`: bytes to rows, rows to columns, columns to increments."""
