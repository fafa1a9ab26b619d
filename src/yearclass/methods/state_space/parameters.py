"""The kinds of parameter, by SAM's names and in its order."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from yearclass.data.table import Array

LOWEST_LOG_SD = -7.0


class Family(NamedTuple):
    meaning: str
    natural: Callable[[Array], Array]  # from the scale on which it is estimated
    start: float = 0.0
    low: float = -np.inf
    high: float = np.inf


def _sd(meaning: str, start: float) -> Family:
    return Family(meaning, np.exp, start, LOWEST_LOG_SD, 3.0)


FAMILIES = {
    "logFpar": Family("catchability", np.exp),
    "logQpow": Family("power of abundance", np.exp, 0.0, -5.0, 3.0),
    "logSdLogFsta": _sd("s.d. of the yearly step", -0.7),
    "logSdLogN": _sd("s.d. of the process error", -0.35),
    "logSdLogObs": _sd("s.d. of the log observations", -0.35),
    "transfIRARdist": Family("correlation of neighbouring ages", lambda value: 0.5 ** np.exp(value), 0.0, -12.0, 5.0),
    "sigmaObsParUS": Family("factor of the correlation between ages", np.asarray, 0.0, -100.0, 100.0),
    "rec_pars": Family("median recruitment", np.exp),
    "itrans_rho": Family("correlation of the yearly steps between ages", np.tanh, 0.5, -7.0, 7.0),
    "logScale": Family("true over reported catch", np.exp),
    "logXtraSd": Family("factor on the s.d.", np.exp, 0.0, LOWEST_LOG_SD, 5.0),
}


class Parameter(NamedTuple):
    family: str
    key: int

    @property
    def name(self) -> str:
        return f"{self.family}_{self.key}"

    @property
    def kind(self) -> Family:
        return FAMILIES[self.family]

    @property
    def is_log_sd(self) -> bool:
        return self.kind.low == LOWEST_LOG_SD and self.kind.natural is np.exp
