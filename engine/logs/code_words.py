"""The module's state, failure and warning codes, where a log spells them out."""

import math
import re

from engine.domain.module_codes import FAILURE_ALARMS, WARNING_ALARMS, ModuleState
from engine.domain.units import fold

_NOTHING = (
    r"(no|sin|ningun[oa]?|none|ok|normal|false|falso)( (errors?|errores|faults?|failures?|fallos?"
    r"|fallas?|warnings?|avisos?|advertencias?|alarms?|alarmas?|operation))?"
)
# In both tables the first pattern that is found wins.
_STATES = {
    r"non? ?restart|no re(arranc|inici)": ModuleState.NOT_RESTARTABLE,
    r"fail|fault|fall[oa]|averia|error|abnormal": ModuleState.FAILURE_SHUTDOWN,
    r"warn|aviso|advert": ModuleState.WARNING,
    r"shut|stop|parad|apaga": ModuleState.NORMAL_SHUTDOWN,
    r"stand ?by|idle|espera|reposo|^off$": ModuleState.STANDBY,
    r"start|arran|inici": ModuleState.STARTING,
    r"run|normal|opera|marcha|funciona|^on$": ModuleState.RUNNING,
}
_ALARMS = {
    r"purg": "purge_voltage_low",
    r"bat+er": "battery_low",
    r"ambient": "ambient_cold",
    r"leak|fuga": "fuel_leak",
    r"ox[yi]gen|\bo2\b": "oxygen_low",
    r"pres+(ure|ion)": "fuel_pressure_low",
    r"current|corriente|intensidad": "current_high",
    r"(?<!fuel )cell volt|(tension|voltaje).* celda": "cell_voltage_low",
    r"volt|tension": "voltage_low",
    r"temp|hot|calien|calent|overheat": "stack_hot",
    r"start|arranque": "startup_timeout",
    r"self ?test|auto ?(test|comprob|diagn)": "self_test",
    r"software": "software",
    r"interrup": "spurious_interrupt",
}
_FAILURE_CODES = {alarm: code for code, alarm in FAILURE_ALARMS.items()}


def code_of(channel: str, word: str) -> float:
    """The number for a cell of a code channel, or NaN if it is not understood."""
    text = re.sub(r"[\s_-]+", " ", fold(word[:200]).lower()).strip(" .")
    if re.fullmatch(r"0x[0-9a-f]{1,4}|0b[01]{1,16}", text):
        return int(text, 0)
    if numbered := re.fullmatch(r"(\d{1,3}) ?[:( ].*|[a-z ]+\((\d{1,3})\)", text):
        return int(numbered[1] or numbered[2])
    if channel == "state_code":
        return next((state for key, state in _STATES.items() if re.search(key, text)), math.nan)
    if re.fullmatch(_NOTHING, text):
        return 0
    if channel == "failure_code":
        return _FAILURE_CODES.get(_alarm(text), math.nan)
    alarms = {_alarm(part) for part in re.split(r"[,;|+&/]| and | y ", text) if part.strip()}
    bits = [1 << bit for bit, alarm in enumerate(WARNING_ALARMS) if alarm in alarms]
    return sum(bits) or math.nan


def _alarm(text: str) -> str:
    return next((alarm for key, alarm in _ALARMS.items() if re.search(key, text)), "")
