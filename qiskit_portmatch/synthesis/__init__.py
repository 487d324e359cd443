"""Resynthesis of parts of circuits. Private: `rowcol` is exported at the top.

Most of it works on the *Pauli form* of a circuit, which has three sorts of gate: one-qubit
Cliffords, rotations about X, Y or Z by any angle, and the gates C(P, Q), which apply the Pauli Q to
one qubit where the Pauli P of the other is -1. So CX is C(Z, X) and CZ is C(Z, Z).
"""
