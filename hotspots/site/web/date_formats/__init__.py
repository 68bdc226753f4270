"""How Django writes dates on our pages."""
