"""Models written as production blocks, in the style of MPS/GE (Markusen, chapter 10)."""
