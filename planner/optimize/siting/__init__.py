"""Which turbines to put at which sites (Jadidoleslam and Ghaseminezhad 2022)."""
