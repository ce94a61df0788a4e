"""The social accounting matrix: its flows, its accounts' roles and its history."""

from sampipe.sam.history import Step
from sampipe.sam.ledger import Ledger
from sampipe.sam.matrix import SAM

__all__ = ["SAM", "Ledger", "Step"]
