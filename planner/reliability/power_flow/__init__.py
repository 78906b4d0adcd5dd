"""DC power flow: which injections the lines allow, and the least load that must be shed."""
