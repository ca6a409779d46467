"""The native module and the program. They are apart from `idlehop`, so that a node starts without importing NumPy."""
