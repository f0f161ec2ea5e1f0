"""Failure characteristics: against errors, against picture content, and both (BT.1129 §3.3 and §3.4)."""
