"""Compiling a helper only as far as its callers need.

Numba would optimise each helper and make machine code of it, and do both again in each caller. It
would also compile it anew for each constant that it is called with. A helper is always inlined, so
only the kernel's own turn counts. Leaving out the rest about halves the first use of an engine.

That reaches into Numba, so it is done only with the releases that it was tested on.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding
from numba.core import codegen, compiler, types
from numba.core.types.misc import unliteral

_TESTED_RELEASES = ((0, 68),)
_PLAIN = (types.Integer, types.Boolean)


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Callers link the whole module. The engine gets only the variable that Numba then sets."""
        self._finalized = True
        whole = self._get_module_for_linking()
        kept = (str(variable) for variable in whole.global_variables if "NumbaEnv" in variable.name)
        module = self._final_module = binding.parse_assembly("\n".join(kept))
        module.data_layout, module.triple = whole.data_layout, whole.triple
        super()._finalize_final_module()


_SIGNATURES: dict[tuple[Any, ...], Any] = {}
"""Of operators on plain numbers. Type inference asks for each many times, at a millisecond each."""


class _Pipeline(compiler.Compiler):
    def define_pipelines(self) -> Any:
        name = self.state.func_id.func_qualname
        self.state.library = _Library(self.state.targetctx.codegen(), name)
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        context = self.state.typingctx
        if "resolve_function_type" in vars(context):  # a caller is being compiled
            return super().compile_extra(function)
        resolve = context.resolve_function_type

        def remembering(called: Any, args: Any, named: Any) -> Any:
            module = getattr(getattr(called, "typing_key", called), "__module__", "")
            if named or module != "_operator" or not all(isinstance(x, _PLAIN) for x in args):
                return resolve(called, args, named)
            if (key := (called, *args)) not in _SIGNATURES:
                _SIGNATURES[key] = resolve(called, args, named)
            return _SIGNATURES[key]

        context.resolve_function_type = remembering
        try:
            return super().compile_extra(function)
        finally:
            del context.resolve_function_type


def inlined(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"forceinline": True, "no_cpython_wrapper": True}
    if numba.version_info.short not in _TESTED_RELEASES or numba.config.DISABLE_JIT:
        return numba.njit(**options)(function)
    dispatcher = numba.njit(pipeline_class=_Pipeline, **options)(function)
    typed = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, kws: typed(tuple(map(unliteral, args)), kws)
    return dispatcher
