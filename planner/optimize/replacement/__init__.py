"""Plans that replace units by wind or PV (Mohamad et al. 2019)."""
