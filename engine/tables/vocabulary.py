"""The words of column headings, in English and Spanish, and the idea that each stands for."""

import re

_WORDS = {
    "": "de del la el of the en in code codigo cod dc cc measured medida medido meas value valor "
    "sensor nexa module modulo system sistema bits bitmap flags level nivel rate local utc "
    "las los niveles levels reading lectura signal senal actual demandada last "
    "instantaneous instantanea",
    "stack": "stack stk st pila fc pemfc pem tot total electrolyser electrolyzer electrolizador",
    "cell": "cell cells celda celdas celula",
    "battery": "battery batt bat bateria",
    "start": "startup arranque",
    "load": "load carga output out salida terminal",
    "mean": "mean avg ave average media medio promedio",
    "voltage": "voltage volt volts v u tension voltaje",
    "current": "current curr i amps amperage corriente intensidad amperaje",
    "temperature": "temperature temp temperatura tmp",
    "t": "t ta",
    "ambient": "ambient amb ambiente ambiental room sala environment exterior "
    "environmental entorno habitacion externa atmosphere atmosfera atmospheric atmosferico",
    "fuel": "fuel combustible comb h2 hydrogen hidrogeno dihydrogen",
    "pressure": "pressure press pres p presion",
    "leak": "leak leaks leakage leaking leaked fuga fugas",
    "used": "used cons consumed consumption consumo consumido",
    "oxygen": "oxygen oxigeno o2",
    "share": "concentration conc concentracion percent porcentaje concentrations "
    "concentraciones concentr percentage pct content contenido fraction fraccion",
    "purge": "purge purga purgar purging purgado purgas",
    "air": "air aire",
    "flow": "flow caudal flujo",
    "process": "process proceso mass masico",
    "fan": "fan ventilador vent",
    "duty": "duty cycle pwm speed ciclo trabajo velocidad cooling coolant refrigeracion mando",
    "life": "life vida operating operation funcionamiento operacion uso",
    "state": "state status estado",
    "failure": "failure fail fault error fallo falla averia",
    "warning": "warning warnings warn aviso avisos advertencia advertencias alerta",
    "time": "time tiempo timestamp datetime stamp marca instante epoch unix elapsed transcurrido "
    "relative relativo ticks temporal test ensayo x ts",
    "span": "hour hours hora horas seconds secs sec segundos seg millis ms minutes minutos",
    "date": "date fecha day dia",
    # The rest tell a safety sensor from its neighbours.
    "gas": "gas gases flammable inflamable explosive explosivo explosividad",
    "detector": "detector detection deteccion detected detectado sniffer monitor probe sonda "
    "meter medidor transducer transductor transmitter transmisor analyser analyzer analizador",
    "place": "lab laboratory laboratorio cabinet armario enclosure recinto hood campana ceiling "
    "techo cabin cabina bench banco zone zona area indoor interior near cerca at",
    "supply": "supply suministro feed alimentacion inlet intake input entrada admision line linea "
    "delivery regulator regulador regulated regulada manifold",
    "store": "tank tanque deposito cylinder cilindro bottle botella bombona storage hydride "
    "almacenamiento hidruro canister",
    "anode": "anode anodo anodic anodica pin pout",
    "exhaust": "exhaust escape outlet cathode catodo",
    "pair": "pair pairs par pares torque",
    "extreme": "max maximum maximo maxima peak pico minimum minimo minima",
    "alarm": "alarm alarms alarma alarmas alert trip",
    "setting": "set setpoint sp consigna target objetivo limit limite threshold umbral range rango",
    "substance": "co co2 ch4 h2s nh3 n2 no2 nox so2 voc tvoc methane metano nitrogen nitrogeno "
    "water agua h2o oil aceite smoke humo tds propane propano butane butano lpg glp alcohol",
    "unrelated": "purity pureza impurity impurities impurezas quality calidad humidity humedad rh "
    "dew rocio valve valvula solenoid solenoide relay rele power potencia energy energia stoich "
    "stoichiometry estequiometria lambda excess exceso ratio utilisation utilization utilizacion "
    "efficiency eficiencia rendimiento production produced produccion producido generated "
    "generado count counter contador interval intervalo duration duracion period periodo "
    "frequency frecuencia remaining restante soc cost coste price precio drop caida diff "
    "differential diferencial delta crossover recirculation recirculacion",
}
IDEAS = {word: idea for idea, words in _WORDS.items() for word in words.split()}
_PHRASES = {
    r"fuel cell|pila de combustible|celda de combustible": "stack",
    r"(fecha|date) (y|and) ": r"\1 ",
    r"\bstart(ing| up)? (?=bat|supply)": "startup ",
    r"\b(min|lowest|weakest) (?=(cell )?pair)|(?<=par de celdas) mas debil": "",
    r"time of day": "time",
    r"\b(t|temp|temperatura)( del?)? modulo|module (t|temp|temperature)\b": "stack temperature",
    r"\bescapes? de (h2|hidrogeno|gas)": r"fuga \1",
    r"(sensor|detector|regulator) out(put|let)?\b": r"\1",
    r"salida del? (sensor|detector|regulador)": r"\1",
    r"\bh2 ([os])\b": r"h2\1",
    r"\b([ho]) 2\b": r"\g<1>2",
}


def ideas_of(name: str) -> set[str | None]:
    """None stands for any word that is not known."""
    return {idea for word in words_of(name) for idea in _word_ideas(word)} - {""}


def words_of(name: str) -> list[str]:
    text = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", name).lower()
    text = " ".join(re.findall(r"[a-z0-9?\ufffd]+|[^\W_]+", text))
    for phrase, replacement in _PHRASES.items():
        text = re.sub(phrase, replacement, text)
    return text.split()


def _word_ideas(word: str) -> list[str | None]:
    """A word's ideas, where it may be several run together or have lost an accented letter."""
    if word in IDEAS:
        return [IDEAS[word]]
    if word.isdigit():
        return ["number"]
    for vowel in "oiae":
        if (mended := re.sub(r"[?\ufffd]+", vowel, word)) in IDEAS:
            return [IDEAS[mended]]
    for cut in range(len(word) - 2, 0, -1):
        head, rest = word[:cut], word[cut:]
        if IDEAS.get(head) and (len(head) > 1 or head in "vuitp"):
            ideas = _word_ideas(rest) if len(word) < 24 else [None]
            if None not in ideas and (any(ideas) or len(rest) > 3):
                return [IDEAS[head], *ideas]
    if len(word) > 3 and word[-1] in "vitp" and IDEAS.get(word[:-1]):
        return [IDEAS[word[:-1]], IDEAS[word[-1]]]
    return [None]
