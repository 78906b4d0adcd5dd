"""Joins the results of the shards of one study."""

from pathlib import Path
from typing import Any

from planner.batch.publish import publish
from planner.batch.store import CaseStore, Head, Stored
from planner.core.errors import InputError
from planner.results import hdf5
from planner.results.folder import open_folder, read_manifest


def merge_shards(folders: list[Path], out: Path, with_report: bool) -> dict[str, Any]:
    """A folder that holds shards stands for them."""
    paths = [shard for folder in folders for shard in sorted(folder.glob("shard-*-of-*")) or [folder]]
    infos = [read_manifest(path) for path in paths]
    for path, info in zip(paths, infos, strict=True):
        if "shard" not in info:
            raise InputError(f"{path}: holds no finished shard")
        if (info["fingerprint"], info["shard"][1]) != (infos[0]["fingerprint"], infos[0]["shard"][1]):
            raise InputError(f"{path}: is of another study, other inputs or another split than {paths[0]}")
    count, by_number = (
        infos[0]["shard"][1],
        {info["shard"][0]: (path, info) for path, info in zip(paths, infos, strict=True)},
    )
    if missing := [f"{number}/{count}" for number in range(1, count + 1) if number not in by_number]:
        raise InputError(f"these shards are missing: {', '.join(missing[:20])}")
    if out.resolve() in (path.resolve() for path in paths):
        raise InputError(f"{out}: is one of the shards; choose another --out")
    with open_folder(out) as folder:
        store = CaseStore(folder.work / "checkpoint", infos[0]["fingerprint"], resume=False)
        for path, info in by_number.values():
            heads = [Head(**head) for head in info["cases"]]
            tables = hdf5.read_by_case(path / "results.h5")
            for number in dict.fromkeys(head.number for head in heads):
                own = [head for head in heads if head.number == number]
                store.save(
                    [
                        Stored(
                            head,
                            tables[head.name],
                            {name: (path / Path(name).name).read_bytes() for name in head.files},
                        )
                        for head in own
                    ]
                )
        timings = infos[0]["timings"] | {"seconds": sum(info["timings"]["seconds"] for _, info in by_number.values())}
        merged = {key: value for key, value in infos[0].items() if key not in ("shard", "files")} | {"timings": timings}
        return publish(folder, store, merged, with_report)
