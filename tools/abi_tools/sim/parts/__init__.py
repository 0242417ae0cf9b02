"""The parts on the board, each as it behaves at its pins."""
