"""What the numbers in a Session's state, failure and warning channels mean."""

from enum import IntEnum


class ModuleState(IntEnum):
    STANDBY = 0
    STARTING = 1
    RUNNING = 2
    WARNING = 3
    NORMAL_SHUTDOWN = 4
    FAILURE_SHUTDOWN = 5
    NOT_RESTARTABLE = 6


AT_WORK = (ModuleState.RUNNING, ModuleState.WARNING)
TRIPPED = (ModuleState.FAILURE_SHUTDOWN, ModuleState.NOT_RESTARTABLE)
# In the order of the message. The reader also relies on it: the state is used to check the others.
CODE_CHANNELS = ("state_code", "failure_code", "warning_code")

# Alarm ids by failure code, and by warning bit from bit 0.
FAILURE_ALARMS = {
    1: "stack_hot",
    2: "voltage_low",
    3: "current_high",
    4: "cell_voltage_low",
    5: "fuel_pressure_low",
    6: "fuel_leak",
    7: "oxygen_low",
    8: "ambient_cold",
    9: "purge_voltage_low",
    10: "battery_low",
    11: "startup_timeout",
    12: "self_test",
    13: "software",
    14: "spurious_interrupt",
}
ALARMS_WITH_NO_CODE = ("fuel_pressure_high",)  # from the specification
ALARM_IDS = (*FAILURE_ALARMS.values(), *ALARMS_WITH_NO_CODE)
# Only a module with a controller of its own has these.
CONTROLLER_ALARMS = (
    "battery_low",
    "startup_timeout",
    "self_test",
    "software",
    "spurious_interrupt",
    "module_code",
)
WARNING_ALARMS = (
    "stack_hot",
    "voltage_low",
    "current_high",
    "fuel_pressure_low",
    "fuel_leak",
    "oxygen_low",
    "purge_voltage_low",
)
