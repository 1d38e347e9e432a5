"""What calibration adjusts: the thesis's 17 coefficients (c_) and our extensions (x_).

The defaults give the Nexa's data sheet. Thermal values are per m² of cell, all cells together, so
that one set of bounds serves any stack.
"""

from functools import partial

from engine.optimise.problem import Parameter

_Extension = partial(Parameter, extension=True)

COEFFICIENTS = (
    Parameter("c_APCD", "mA/cm²", 5.0, 0.2, 50.0, logarithmic=True),  # internal current density
    Parameter("c_APa", "mm", 0.3, 0.05, 1.0),  # anode channel to catalyst
    Parameter("c_APc1", "mm", 0.3, 0.05, 1.0),  # cathode channel to catalyst
    Parameter("c_APc2", "", 1.0, 0.5, 1.2),  # gain on the vapour pressure
    Parameter("c_Act1", "V", 0.335, 0.1, 0.6),  # activation loss with no load, at 25 °C
    Parameter("c_Act2", "", 1.6, 0.3, 4.0),  # Tafel slope over RT/F
    Parameter("c_Ohm1", "Ω·cm²", 0.5, 0.02, 2.0, logarithmic=True),  # resistance at 50 °C
    Parameter("c_Ohm2", "Ω·cm⁴/A", 0.1, 0.0, 1.0),  # its growth with current density
    Parameter("c_Conc", "", 2.0, 0.0, 8.0),  # gain on the concentration loss
    Parameter("c_Pot1", "", 1.0, 0.97, 1.03),  # gain on the standard potential
    Parameter("c_Pot2", "", 1.0, 0.9, 1.2),  # gain on ΔG; 1.19 means that all water condenses
    Parameter("c_TDD", "s", 4.0, 0.5, 60.0, logarithmic=True),  # gas delay
    Parameter("c_TDDG", "Ω·cm²", 0.03, 0.0, 0.4),  # its depth
    Parameter("c_HLh", "W/(m²·K)", 3.0, 0.3, 40.0, logarithmic=True),  # cooling with no fan
    Parameter("c_HLaf", "", 1.5, 0.0, 8.0),  # gain on the heat that the cathode air takes
    Parameter("c_HLfan", "W/(m²·K)", 62.0, 3.0, 300.0, logarithmic=True),  # at full duty
    Parameter("c_PEMh", "J/(m²·K)", 5000.0, 1000.0, 50000.0, logarithmic=True),  # heat capacity
    _Extension("x_ActT", "mV/K", 1.8, -2.0, 5.0),  # fall of the activation loss with temperature
    _Extension("x_OhmT", "%/K", 0.5, -1.0, 1.5),  # fall of the resistance with temperature
    _Extension("x_Layer", "F/cm²", 0.03, 0.002, 2.0, logarithmic=True),  # double layer
    _Extension("x_Water", "Ω·cm⁴/A", 0.3, 0.0, 2.5),  # a membrane still dry for its new load
    _Extension("x_WaterLag", "s", 50.0, 15.0, 400.0, logarithmic=True),
    _Extension("x_Housing", "J/(m²·K)", 4000.0, 500.0, 50000.0, logarithmic=True),  # second mass
    _Extension("x_Contact", "W/(m²·K)", 8.0, 0.5, 100.0, logarithmic=True),  # stack to housing
    _Extension("x_Sensor", "s", 6.0, 0.5, 60.0, logarithmic=True),  # temperature sensor's lag
    _Extension("x_FanCurve", "", 0.25, -0.3, 0.8),  # 0.25 is close to flow^0.8
    _Extension("x_FanIdle", "%", 35.0, 10.0, 100.0),  # lowest duty
    _Extension("x_FanStart", "°C", 50.0, 25.0, 75.0),  # where the duty starts to rise
    _Extension("x_FanSlope", "%/K", 2.5, 0.0, 8.0),
    _Extension("x_FanTarget", "°C", 65.0, 40.0, 80.0),  # above it, integral action builds up
    _Extension("x_FanReset", "%/(K·min)", 0.6, 0.0, 4.0),
)
NAMES = tuple(coefficient.name for coefficient in COEFFICIENTS)
