import ast
import re
import string
from datetime import datetime
from pathlib import Path

import pytest

import i18n
from engine.core.notices import notice

ROOT = Path(__file__).parents[1]
AREAS = sorted({path.stem for path in (ROOT / "i18n").glob("*/*.toml")})

# The Spanish term for each thing, and a pattern for the synonyms that must not stand in for it.
SPANISH_TERMS = {
    "ensayo": r"\b(otra|una|esa) prueba\b(?! de fugas| retrospectiva)|\bcorrida",
    "prueba de fugas": r"estanqueidad",
    "fuga": r"escape de hidrógeno",
    "aviso": r"advertencia",
    "fallo": r"\b(la|una|las) fallas?\b|\bavería",
    "tensión": r"voltaje",
    "corriente": r"intensidad|amperaje",
    "celda": r"célula",
    "celdas de purga": r"\bpar de purga",
    "pila": r"\b(el|un|del) stack\b",
    "sensor": r"\bsonda",
    "botella": r"cilindro|bombona",
    "archivo": r"fichero",
    "hoja de datos": r"\bficha\b",
    "evaluar": r"\bjuzg",
    "evento": r"\bsuceso",
    "comando": r"(misma|esta|una) orden\b|línea de órdenes",
    "demo": r"demostración",
    "rango calibrado": r"intervalo calibrado",
    "miles": r"millares",
    "por defecto": r"por omisión",
    "un Nexa": r"\b(una|la) Nexa",
}


def placeholders(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name is not None}


@pytest.mark.parametrize("area", AREAS)
@pytest.mark.parametrize("language", [code for code in i18n.LANGUAGES if code != "en"])
def test_every_text_is_translated_with_the_same_placeholders(language, area):
    english, other = i18n.area_texts("en", area), i18n.area_texts(language, area)
    assert english.keys() == other.keys()
    assert [key for key in english if placeholders(english[key]) != placeholders(other[key])] == []
    assert [key for key in other if not other[key]] == []


def test_every_key_named_in_the_source_exists_and_gets_its_values():
    texts = {key: text for area in AREAS for key, text in i18n.area_texts("en", area).items()}
    looks_like_key = re.compile(rf"({'|'.join(AREAS)})(\.[\w-]+){{2,}}")
    problems = []
    for path in [ROOT / "main.py", *ROOT.glob("engine/**/*.py"), *ROOT.glob("gui/**/*.py")]:
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if not isinstance(call, ast.Call):
                continue
            takes_key = getattr(call.func, "id", "") in ("tr", "notice", "InputError")
            for position, argument in enumerate(call.args):
                key = getattr(argument, "value", None)
                if not isinstance(key, str):
                    continue
                if takes_key and position == 0:
                    given = {keyword.arg for keyword in call.keywords}
                    if key not in texts or (None not in given and placeholders(texts[key]) - given):
                        problems.append(f"{path.name}: {key}")
                elif looks_like_key.fullmatch(key) and not any(k.startswith(key) for k in texts):
                    problems.append(f"{path.name}: {key}")
    assert problems == []


def test_the_spanish_has_one_term_for_each_thing():
    files = [*ROOT.glob("i18n/es/*.toml"), *ROOT.glob("resources/checklists/**/*.toml")]
    files.append(ROOT / "resources/guide/es.md")
    assert [
        f"{path.name}: “{found[0]}” should be “{term}”"
        for path in files
        for term, synonyms in SPANISH_TERMS.items()
        for found in re.finditer(synonyms, path.read_text(encoding="utf-8"), re.IGNORECASE)
    ] == []


def test_numbers_dates_and_nested_notices_follow_the_language():
    i18n.set_language("es")
    assert i18n.local(1234.5, ",.1f") == "1\u00a0234,5"
    assert i18n.local(datetime(2025, 1, 13, 9, 30)) == "13/01/2025 09:30"
    assert i18n.local((notice("common.channel.voltage"), 0.5)) == "Tensión, 0,5"


def test_a_users_braces_stay_text():
    assert i18n.tr("common.error.not_found", path="{path.__class__}").startswith("{path.__class__}")
