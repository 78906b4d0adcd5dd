"""A pipeline for numba that leaves the helpers of a kernel to be optimised once, with the kernel itself.

By itself numba optimises each helper together with all that it calls, and makes machine code of that. A helper that is
ten calls deep is then compiled ten times. That makes the small kernels a little faster, so only helpers that take
references are deferred. This reaches into numba, so it is used only where numba is as expected.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import CPUCodegen, JITCodeLibrary
from numba.core.compiler import Compiler

from planner.core.references import is_reference

_REPLACED = ("_optimize_final_module", "_finalize_final_module", "get_pointer_to_function", "codegen")
_NEEDED = ("_finalize_dynamic_globals", "_ensure_finalized", "get_defined_functions")
_TIDYING = [
    f"add_{name}_pass"
    for name in ("always_inliner", "global_dead_code_eliminate", "sroa", "instruction_combine", "simplify_cfg")
]


class _NoEngine:
    """Nothing is loaded into the process, so there is nowhere to put the environment of a helper."""

    def __init__(self, codegen: Any) -> None:
        self._codegen = codegen

    def set_env(self, *_: Any) -> None:
        pass

    def __getattr__(self, name: str) -> Any:
        return getattr(self._codegen, name)


class _Unfinished(JITCodeLibrary):  # type: ignore[misc]
    """It can only be linked into another."""

    @property
    def codegen(self) -> Any:
        return _NoEngine(self._codegen)

    def _optimize_final_module(self) -> None:
        """Only what makes the code shorter. A helper that is not to be inlined stays a call."""
        for function in self.get_defined_functions():
            is_own = function.linkage.name == "external" and function.name.startswith("_ZN7planner")
            if is_own and not any(b"alwaysinline" in attributes for attributes in function.attributes):
                function.add_function_attribute("noinline")
        passes = binding.create_new_module_pass_manager()
        for name in _TIDYING:
            getattr(passes, name)()
        passes.run(self._final_module, self._codegen._pass_builder())

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def get_pointer_to_function(self, _name: str) -> int:
        self._ensure_finalized()
        return 0


class _Deferring(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        if any(map(is_reference, self.state.args)):
            self.state.library = _Unfinished(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def deferring() -> dict[str, Any]:
    """The options for `numba.njit`."""
    is_as_expected = all(hasattr(JITCodeLibrary, name) for name in (*_REPLACED, *_NEEDED))
    is_as_expected &= hasattr(CPUCodegen, "_pass_builder")
    is_as_expected &= all(hasattr(getattr(binding, "ModulePassManager", None), name) for name in _TIDYING)
    return {"pipeline_class": _Deferring} if is_as_expected else {}
