"""The walk through a pass where a step needs network flow: areas, inflow and demand response."""
