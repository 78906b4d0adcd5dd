"""What a user should know of how the buses of a power flow are joined."""

from planner.system.system import System

_MOST_NAMED = 8


def connection_notes(system: System) -> list[str]:
    if not system.has_power_flow:
        return []
    notes = []
    if system.ties and all(tie.reactance_pu is None for tie in system.ties):
        notes.append("no tie has a reactance_pu, so all are controllable links, and dc-flow is the same as limited")
    _, *others = sorted(_parts(system), key=len, reverse=True)
    if apart := [f"'{name}'" for part in others for name in part]:
        more = f" and {len(apart) - _MOST_NAMED} more" if len(apart) > _MOST_NAMED else ""
        notes.append(
            f"no tie reaches {', '.join(apart[:_MOST_NAMED])}{more} from the rest of the network, "
            "so each such part is served only by what it holds"
        )
    return notes


def _parts(system: System) -> list[list[str]]:
    """The buses that are joined when every tie is in service."""
    part_of = {area.name: [area.name] for area in system.areas}
    for tie in system.ties:
        own, other = part_of[tie.start], part_of[tie.end]
        if own is not other and (tie.capacity_mw or tie.reverse_mw):
            own += other
            part_of |= dict.fromkeys(other, own)
    return list({id(part): part for part in part_of.values()}.values())
