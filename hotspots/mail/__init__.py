"""Mail to a study's coordinators: who needs a call today, and who asks to withdraw."""
