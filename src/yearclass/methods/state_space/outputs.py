"""What is reported of the states, their standard errors, and their joint draws."""

import numpy as np

from yearclass import dynamics
from yearclass.data.table import Array
from yearclass.data.units import Units
from yearclass.methods.base import PER_YEAR, Rows
from yearclass.methods.state_space.equations import Equations
from yearclass.methods.state_space.fitting import Optimum
from yearclass.methods.state_space.parameters import Parameter
from yearclass.resampling.quantities import Quantity

TRENDS = ("ssb", "fbar", "recruitment")
_STEP = 1e-5
_LARGEST_EXPONENTIAL_ERROR = 0.5


class Outputs:
    def __init__(self, equations: Equations, fbar_ages: tuple[int, int], units: Units) -> None:
        self.equations, self.fbar_ages, self.units = equations, fbar_ages, units

    def of_states(self, states: Array) -> list[Quantity]:
        """From (replicates, states). Each year's values follow from that year's states alone."""
        inputs, units = self.equations.inputs, self.units
        years, ages, caught = inputs.years, inputs.ages, inputs.catch_rows
        numbers, f = self.equations.numbers_and_f(states)
        fbar = dynamics.mean_over_ages(f, ages, self.fbar_ages)
        quantities = [
            Quantity("n", numbers, units.numbers, years, ages),
            Quantity("f", f, PER_YEAR, years, ages),
            Quantity("z", f + inputs.m, PER_YEAR, years, ages),
            Quantity("fbar", fbar[:, : caught.stop], PER_YEAR, years[: caught.stop]),
            Quantity("recruitment", numbers[:, :, 0], units.numbers, years),
        ]
        if inputs.stock_weights is not None:
            quantities.append(
                Quantity("biomass", dynamics.biomass(numbers, inputs.stock_weights), units.biomass, years)
            )
        if inputs.catch_weights is not None:
            catch = (numbers * dynamics.exploitation_rate(f, inputs.m))[:, caught]
            catch = dynamics.biomass(catch, inputs.catch_weights[caught])
            quantities.append(Quantity("catch", catch, units.biomass, years[caught]))
        if inputs.spawning:
            quantities.append(Quantity("ssb", inputs.spawning.biomass(numbers, f, inputs.m), units.biomass, years))
        return quantities

    def trends(self, states: Array) -> list[Quantity]:
        by_name = {quantity.name: quantity for quantity in self.of_states(states)}
        return [by_name[name] for name in TRENDS if name in by_name]

    def process_sd(self, parameters: Array, errors: Array) -> Quantity:
        """`errors` are those of the parameters (replicates, parameters)."""
        equations = self.equations
        by_age = [equations.parameters.index(Parameter("logSdLogN", key)) for key in equations.keys.n_variance.tolist()]
        # A small s.d. has a vast error in logs, but only downward: upward the errors go on along the tangent.
        bent = np.minimum(errors[:, by_age], _LARGEST_EXPONENTIAL_ERROR)
        sd = np.exp(parameters[by_age] + bent) * (1 + errors[:, by_age] - bent)
        return Quantity("process_sd", sd, ages=equations.inputs.ages)

    def standard_errors(self, optimum: Optimum) -> Rows:
        """Of each quantity's log by the delta method, as SAM gives them."""
        point, inputs, per_year = optimum.point, self.equations.inputs, self.equations.per_year
        state = np.arange(len(point.states)).reshape(-1, per_year)
        response = optimum.response[state]
        covariance = point.factor.inverse()[point.factor.band.cell(state[:, :, None], state[:, None, :])]
        covariance += response @ response.swapaxes(1, 2)
        steps = np.vstack([np.zeros(per_year), _STEP * np.eye(per_year)])
        rows: Rows = []
        for quantity in self.of_states(point.states + np.tile(steps, len(state))):
            assert quantity.years
            values = quantity.values.reshape(per_year + 1, len(quantity.years), -1)
            logs = np.log(np.where(values > 0, values, np.nan))
            slopes = ((logs[1:] - logs[0]) / _STEP).transpose(1, 2, 0)
            own = covariance[quantity.years[0] - inputs.years[0] :][: len(quantity.years)]
            se = np.sqrt(np.maximum((slopes @ own * slopes).sum(axis=2), 0))
            rows += [
                {"quantity": label.quantity, "year": label.year, "age": label.age, "estimate": value, "se_log": error}
                for label, value, error in zip(
                    quantity.labels(), values[0].ravel().tolist(), se.ravel().tolist(), strict=True
                )
                if quantity.name != "z"
            ]
        return rows
