"""The languages in which people read Stressmap: choosing one, writing in it, and keeping the catalogues."""
