"""The twin's equations written plainly, with the library's exp and log.

The one function runs as a numba loop over single individuals, and in NumPy over a whole
population. It is the kernel's oracle in the tests, and its peer in the benchmarks.
"""

import numpy as np
from numba import njit

R, F = 8.3143, 96487.0


def squared_error(c, by_log, inputs, cells, area, limiting_a):
    """`c` is the coefficients: a number each, or an array each."""
    c_apcd, c_apa, c_apc1, c_apc2, c_act1, c_act2, c_ohm1, c_ohm2, c_conc = c[:9]
    c_pot1, c_pot2, c_tdd, c_tddg, c_hlh, c_hlaf, c_hlfan, c_pemh = c[9:17]
    act_t, ohm_t, layer_f, water, water_s, housing_c, contact, sensor_s = c[17:25]
    curve, idle, fan_start, slope, target, reset_rate = c[25:31]
    surface, internal = cells * area * 1e-4, c_apcd * 1e-3
    gas_step, sensor_step = 1 - np.exp(-1 / c_tdd), 1 - np.exp(-1 / sensor_s)
    water_step = 1 - np.exp(-1 / water_s)
    anode_k = 82.06 * 333.15 * 0.1 / (2 * F * 0.35) * c_apa
    cathode_k = 82.06 * 333.15 * 0.1 / (4 * F * 0.09) * c_apc1
    zero = 0.0 * c_apa
    total = t = housing = sensor = gas = wet = layer = reset = offset = day_v = day_gain = zero

    for k in range(len(inputs)):
        amps, ambient, air, fuel = inputs[k, 0], inputs[k, 1], inputs[k, 2], inputs[k, 3]
        volts, celsius, duty = inputs[k, 5], inputs[k, 6], inputs[k, 7]
        per_volt, per_kelvin, per_duty = inputs[k, 8], inputs[k, 9], inputs[k, 10]
        start_c, starts, log = inputs[k, 4], inputs[k, 11], inputs[k, 12]
        j = amps / area
        if starts:
            t = housing = sensor = zero + start_c + 273.15
            gas, wet, reset = zero + j, zero + j, zero
            offset, day_v, day_gain = by_log[0, int(log)], by_log[1, int(log)], by_log[2, int(log)]

        used = min(cells * amps * 60 * 22.414 / (4 * F * 0.2095) / max(air, 1e-6), 1.0)
        vapour = c_apc2 * np.exp(13.669 - 5096.23 / t)
        anode_atm = 1 + 0.4 * fuel / (fuel + 0.4)
        hydrogen = anode_atm * np.exp(-np.minimum(anode_k * (j + internal), 0.35)) - vapour / 2
        nitrogen = (1.1 - vapour) * (1 - 0.2095 * (1 - used / 2))
        oxygen = 1.1 * np.exp(-np.minimum(cathode_k * (j + internal), 0.35)) - vapour - nitrogen
        activity = np.maximum(hydrogen, 1e-4) * np.sqrt(np.maximum(oxygen, 1e-4))
        nernst = 1.229 * c_pot1 - 0.85e-3 * (t - 298.15) + R * t / (2 * F) * np.log(activity)

        act1 = c_act1 - act_t * 1e-3 * (t - 298.15)
        act2 = c_act2 * R * t / F * np.log(1 + j / internal)
        conc = -c_conc * R * t / (2 * F) * np.log(max(1 - max(amps / limiting_a, used**4), 1e-12))
        wet = wet + water_step * (j - wet)
        warm = np.maximum(1 - ohm_t / 100 * (t - 323.15), 0.1)
        ohm = j * np.maximum(c_ohm1 * warm + c_ohm2 * j + water * (j - wet), 0.0)
        if starts:
            layer = act2 - c_conc * R * t / (2 * F) * np.log(max(1 - amps / limiting_a, 1e-12))
        gas = gas + gas_step * (j - gas)
        layer = layer + (act2 + conc - layer) / (1 + layer_f * (act2 + conc) / (j + internal))
        cell = np.maximum(nernst - c_tddg * (j - gas) - layer - act1 - ohm + day_v, 0.0)

        sensed = sensor - 273.15
        reset = np.minimum(np.maximum(reset + reset_rate / 60 * (sensed - target), 0.0), 50.0)
        fan = np.minimum(idle + slope * np.maximum(sensed - fan_start, 0.0) + reset, 100.0)
        forced = c_hlfan * fan / 100 * (1 + curve * (1 - fan / 100))
        loss = (surface * (c_hlh + forced) + c_hlaf * 0.0216 * air) * (
            t - 273.15 - ambient - offset
        )
        loss = loss * (1 + day_gain)
        heat = cells * amps * (1.254 + (c_pot2 - 1) * nernst - cell)
        stored = surface * contact * (t - housing)
        t = np.minimum(t + (heat - loss - stored) / (c_pemh * surface), 420.0)
        housing = housing + stored / (housing_c * surface)
        sensor = sensor + sensor_step * (t - sensor)

        total = total + (per_volt * (volts - cells * cell)) ** 2
        total = total + (per_kelvin * (celsius - sensed)) ** 2 + (per_duty * (duty - fan)) ** 2
    return total


_compiled = njit(squared_error, nogil=True, error_model="numpy", fastmath=True)


def plain_cost(fit):
    """The cost function of a TwinFit, one individual after another."""
    return _cost(
        fit,
        lambda rows, offsets, *rest: np.array(
            [_compiled(row, offset, *rest) for row, offset in zip(rows, offsets, strict=True)]
        ),
    )


def numpy_cost(fit):
    """The same, vectorised over the population by NumPy."""
    return _cost(
        fit,
        lambda rows, offsets, *rest: squared_error(
            rows.T.copy(), np.moveaxis(offsets, 0, -1), *rest
        ),
    )


def _cost(fit, evaluate):
    names = [name for name in fit.table.dtype.names if name != "block"]
    inputs = np.column_stack([fit.table[name] for name in names])
    stack = (fit.profile.cells, fit.profile.area_cm2, fit.profile.limiting_current_a)

    def cost(individuals):
        population = fit.population(individuals)
        rows = np.ascontiguousarray(population.coefficients)
        ambient = population.ambient_offsets_k
        drifts = (population.day_offsets_v, population.day_coolings)
        by_log = np.stack([ambient, *(0 * ambient if each is None else each for each in drifts)], 1)
        squares = evaluate(rows, by_log, inputs, *stack)
        return np.sqrt(squares + (fit.pulls(individuals) ** 2).sum(axis=1))

    return cost
