"""rdata's parser, taught to step over what a saved workspace holds beside its data."""

from typing import Any

from rdata.parser import RObject, RObjectInfo, RObjectType
from rdata.parser._xdr import ParserXDR

# R's codes for the types that rdata does not know.
_WEAK_REFERENCE, _RAW = 23, 24
_NAMED_ENVIRONMENTS = (247, 248)
_CONSTANTS = (250, 252)  # the base namespace, and the value of a promise that was never forced
_HAS_ATTRIBUTES = 1 << 9


class WorkspaceParser(ParserXDR):
    def parse_R_object(self, reference_list: Any = None, bytecode_rep_list: Any = None, info_int: Any = None) -> Any:
        references = [] if reference_list is None else reference_list
        if info_int:  # within byte code, the type has been read already
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        flags = self.parse_int()
        kind = flags & 255
        if kind not in (_WEAK_REFERENCE, _RAW, *_NAMED_ENVIRONMENTS, *_CONSTANTS):
            self.file.seek(-4, 1)
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        nothing = RObject(RObjectInfo(RObjectType.NILVALUE, False, False, False, 0, 0), None, None)
        if kind == _RAW:
            self.parse_string(self.parse_int())
        elif kind in _NAMED_ENVIRONMENTS:
            self.parse_int()
            self._parse_vector_value(references, bytecode_rep_list)
        if kind in (_WEAK_REFERENCE, *_NAMED_ENVIRONMENTS):
            references.append(nothing)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references, bytecode_rep_list)
        return nothing
