"""How the wearer moves: the wrist's acceleration, and the GPS track."""
