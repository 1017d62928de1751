"""How the kernel's compilation differs from Numba's own. None of it changes any arithmetic.

Numba optimises each function, makes machine code of it, and does both again inside every caller. Here that is done
once, for the whole kernel. And LLVM is told that lanes are independent, so it gives a loop over them one vector form,
with no test of whether its rows overlap and no scalar form to fall back on.
"""

# Numba has no types to subclass or decorate with.
# mypy: allow-subclassing-any, allow-untyped-decorators

import linecache
from typing import Any

from llvmlite import binding, ir
from numba import extending, types
from numba.core import cgutils, codegen, compiler, compiler_machinery, lowering, typed_passes
from numba.core.analysis import compute_cfg_from_blocks

from scr_cli.numerics.arrays import Floats

# Numba's arrays have an owner, a parent, a size, an item's size, data, a shape and strides.
_DATA = 4


def _is_row(kind: Any) -> bool:
    return isinstance(kind, types.NestedArray) and kind.ndim == 1 and kind.dtype == types.float64


class _Distinct(ir.MDValue):
    """Metadata that LLVM tells apart by identity."""

    def __init__(self, module: Any) -> None:
        super().__init__(module, [], str(len(module.metadata)))

    def descr(self, text: list[str]) -> None:
        text.append("distinct ")
        super().descr(text)


class _LaneLower(lowering.Lower):
    """In a loop over `range(LANES)` that holds no other, no lane may use a number in an array that another writes."""

    def pre_lower(self) -> None:
        super().pre_lower()
        self._last_instructions: dict[int, Any] = {}

    def delvar(self, name: str) -> None:
        """With no reference counts there is nothing to release."""

    def lower_expr(self, kind: Any, expression: Any) -> Any:
        """Most of the kernel uses rows of records. Numba's general code for that takes ten times as long to compile."""
        if expression.op == "getitem" and self._is_lane(expression.value, expression.index):
            return self.builder.load(self._address(expression.value, expression.index))
        if expression.op == "getattr" and _is_row(kind):
            record, name = self.typeof(expression.value.name), expression.attr
            if isinstance(record, types.Record):
                start = self.loadvar(expression.value.name)
                data = cgutils.get_record_member(self.builder, start, record.offset(name), ir.DoubleType())
                row = self.context.get_value_type(kind)([None, None, kind.nitems, 8, None, kind.shape, kind.strides])
                return self.builder.insert_value(row, data, _DATA)
        return super().lower_expr(kind, expression)

    def lower_setitem(self, row: Any, place: Any, value: Any, signature: Any) -> Any:
        if self._is_lane(row, place) and self.typeof(value.name) == types.float64:
            return self.builder.store(self.loadvar(value.name), self._address(row, place))
        return super().lower_setitem(row, place, value, signature)

    def _is_lane(self, row: Any, place: Any) -> bool:
        return _is_row(self.typeof(row.name)) and self.typeof(place.name) == types.intp

    def _address(self, row: Any, place: Any) -> Any:
        builder, index = self.builder, self.loadvar(place.name)
        from_end = builder.add(index, index.type(self.typeof(row.name).nitems))
        index = builder.select(cgutils.is_neg_int(builder, index), from_end, index)
        return builder.gep(builder.extract_value(self.loadvar(row.name), _DATA), [index])

    def post_block(self, block: Any) -> None:
        super().post_block(block)
        self._last_instructions[id(block)] = self.builder.block.terminator

    def post_lower(self) -> None:
        super().post_lower()
        accesses = _Distinct(self.module)
        for block in self.function.blocks:
            for instruction in block.instructions:
                if instruction.opname in ("load", "store", "call"):
                    instruction.set_metadata("llvm.access.group", accesses)
        is_inlined = "alwaysinline" in self.function.attributes
        # Several vectors at once hide long chains of operations. The loops of classes have too few registers for four.
        over_lanes = [
            ["llvm.loop.parallel_accesses", accesses],
            ["llvm.loop.interleave.count", cgutils.int32_t(2 if is_inlined else 4)],
            ["llvm.loop.unroll.disable"],
        ]
        loops = compute_cfg_from_blocks(self.blocks).loops()
        if loops and not is_inlined:
            # One long function takes far longer to compile than its parts.
            self.function.attributes.add("noinline")
        for loop in loops.values():
            place = self.blocks[loop.header].terminator.loc
            is_innermost = len(loop.body & loops.keys()) == 1
            is_over_lanes = linecache.getline(place.filename, place.line).endswith(" in range(LANES):\n")
            self._mark(loop, over_lanes if is_innermost and is_over_lanes else [["llvm.loop.unroll.runtime.disable"]])

    def _mark(self, loop: Any, hints: list[list[Any]]) -> None:
        """LLVM looks for a loop's hints on the jumps back to its start."""
        marks = _Distinct(self.module)
        marks.operands = (marks, *map(self.module.add_metadata, hints))
        for block in (self.blocks[label] for label in loop.body):
            if loop.header in block.terminator.get_targets():
                self._last_instructions[id(block)].set_metadata("llvm.loop", marks)


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LaneLowering(typed_passes.NativeLowering):
    _name = "lane_lowering"
    lowering_class = _LaneLower


class _KernelLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Nothing else calls the parts, so each need only be handed those fields of its arguments that it reads."""
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr:
                function.linkage = "internal"
        super()._optimize_final_module()


class _PartLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Callers get the code as it is, and no machine code is made of it here."""
        self._shared_module = self._final_module.clone()
        for own, shared in zip(self._final_module.functions, self._shared_module.functions, strict=True):
            if not own.is_declaration and own.linkage in (binding.Linkage.external, binding.Linkage.linkonce_odr):
                own.linkage, shared.linkage = "available_externally", "linkonce_odr"


class WholeKernel(compiler.Compiler):
    library = _KernelLibrary

    def define_pipelines(self) -> list[Any]:
        self.state.library = self.library(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        replaced = {typed_passes.NativeLowering: _LaneLowering}
        pipeline.passes = [(replaced.get(stage, stage), label) for stage, label in pipeline.passes]
        pipeline.finalize()
        return [pipeline]


class KernelPart(WholeKernel):
    library = _PartLibrary


def once_for_all_constants(part: Any) -> Any:
    """Numba would compile a part anew for each constant that it is called with."""
    if typed := getattr(part, "get_call_template", None):
        part.get_call_template = lambda arguments, named: typed(tuple(map(types.unliteral, arguments)), named)
    return part


def prefetch(row: Floats, place: int) -> None:
    """Ask the processor to bring that number into its cache. It reads nothing, so a place past the end does no harm."""


@extending.type_callable(prefetch)
def _type_prefetch(context: Any) -> Any:
    return lambda row, place: types.void


@extending.lower_builtin(prefetch, types.Array, types.Integer)
def _lower_prefetch(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    row, flag = context.make_array(signature.args[0])(context, builder, arguments[0]), cgutils.int32_t
    address = builder.bitcast(builder.gep(row.data, [arguments[1]]), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
    to_read, second_level, of_data = flag(0), flag(2), flag(1)
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, to_read, second_level, of_data])
    return context.get_dummy_value()
