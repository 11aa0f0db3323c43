"""The headings that people and HMI tools give to columns, in English and Italian above all."""

import re

UNITS_MS = {
    **dict.fromkeys(("ms", "msec", "milliseconds", "millisecondi"), 1),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "secondo", "secondi"), 1000),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "minuto", "minuti"), 60_000),
    **dict.fromkeys(("h", "hour", "hours", "ora", "ore"), 3_600_000),
}

# Each key of a point, and its other names.
KEYS = {
    "tag": "tag no, tag number, tag name, tag id, instrument tag, sigla, sigla strumento",
    "contact": "contact type, contact sense, no/nc, nc/no, contatto, contatti, tipo contatto, "
    "na/nc, nc/na",
    "relay": "rele",
    "priority": "pri, prio, priorities, alarm priority, priorita, priorita allarme",
    "sequence": "seq, isa seq, isa sequence, isa 18.1 sequence, alarm sequence, sequenza, "
    "sequenza isa",
    "mute_horn_only": "tacita solo sirena, solo tacitazione",
    "lock_in": "ritenuta, autoritenuta",
    "first_out_group": "first out, first out grp, 1st out, first up, first up group, fo group, "
    "gruppo first out, gruppo primo allarme, primo allarme, gruppo primo intervento, primo "
    "intervento",
    "on_delay_ms": "on delay, delay, delay on, alarm delay, time delay, delay time, on delay time, "
    "ritardo, ritardo on, tempo ritardo, ritardo attivazione, ritardo intervento, ritardo "
    "inserzione, ritardo allarme",
    "off_delay_ms": "off delay, delay off, off delay time, return delay, ritardo off, ritardo "
    "disattivazione, ritardo rientro, ritardo disinserzione",
    "may_shelve": "shelve, shelving, shelvable, shelveable, can shelve, shelving allowed, "
    "sospendibile, escludibile",
    "chatter": "chattering, rimbalzi, intermittenza",
    "inhibited_by": "inhibit, inhibitor, inhibit by, inhibit point, inhibited by point, inhibited "
    "by tag, suppressed by, masked by, blocked by, inibito da, inibito dal punto, inibizione, "
    "escluso da, bloccato da",
    "button": "push button, pulsante",
}
DELAYS = ("on_delay_ms", "off_delay_ms")

# Of each kind, the first group that a sheet has counts.
LINE = re.compile(r"(?:line|linea|riga|row|text|testo)0?([1-9])")
TEXTS = ("text", "testo", "message", "messaggio", "line", "linea", "riga")
DESCRIPTIONS = (
    *("alarmtext", "testoallarme", "testosegnalazione", "messagetext", "testomessaggio"),
    *("alarmmessage", "messaggioallarme", "meldetext", "meldung", "textedalarme", "textodeaviso"),
    *("text", "testo", "texte", "texto", "message", "messaggio", "mensaje"),
    *("content", "contents", "contenuto", "description", "descrizione", "desc"),
    *("alarmdescription", "descrizioneallarme", "beschreibung", "descripcion"),
    *("legend", "legenda", "dicitura", "service", "servizio"),
)
NUMBERS = (("number", "numero"), ("num", "nr", "no", "n", "#"))
ALARM = ("alarm", "allarme")
WEAK_NUMBERS = (*ALARM, "code", "codice", "id")
POINTS = (
    ("point", "punto", "pt"),
    ALARM,
    ("input", "ingresso", "channel", "canale", "ch"),
    ("window", "finestra"),
)
NUMBERED = re.compile(r"(?:numero|num|nr|no|n)(.+)|(.+?)(?:number|num|nr|no|n|id|#)")
LANGUAGE = re.compile(r"[\[(]\s*[a-z]{2,3}(?:[-_][a-z]{2,4}){1,2}\s*[\])]|[\[(][a-z]{2}[\])]")
FILLERS = re.compile(r"\b(?:di|del|in|alla|al|all'|dell'|d')(?:(?<=')|\b)")
OF_SETTINGS = re.compile(
    r"[ck]lass|sever|prior|gravit|urgen|categor|level|livell|delay|ritard|debounce|filter|timer|"
    r"group|grupp|first|seq|inhib|inib|suppress|conta[ct]t|latch|memori|shelv|horn|siren|"
    r"rel[ae]y?\b|^typ|^tipo|normal|polarit|invert|logic|enabl|abilit|[(\[](?:m?s|sec|min)[)\]]"
)
