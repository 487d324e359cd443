"""Blocks as three commuting rotations, against their matrices."""



MIXES = [("rxx", "ryy", "rzz"), ("cx", "h", "s", "rz"), ("cp", "rz", "x"), ("cz", "cx", "sx", "ry")]
