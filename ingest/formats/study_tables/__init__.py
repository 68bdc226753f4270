"""The tables whose columns Stressmap defines: labels, participants and scored windows."""
