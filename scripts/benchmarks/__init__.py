"""The groups of rows that scripts/bench prints. Each function yields (work, Mote, peer, ratio)."""
