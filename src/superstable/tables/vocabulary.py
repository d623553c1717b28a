"""Every word that reading knows. Words settle what the cells leave open, in lower case."""


def _words(text: str) -> frozenset[str]:
    return frozenset(word.replace("_", " ") for word in text.split())


# In headers
DOCTOR_NOUNS = _words(
    "doctor student resident applicant candidate mentee intern pupil man worker trainee employee "
    "participant child tutee volunteer apprentice"
)
HOSPITAL_NOUNS = _words(
    "hospital project school mentor college university programme program woman firm company "
    "employer supervisor course centre center placement site job team lab department host tutor "
    "post"
)
SUPERVISOR = _words("supervisor supervisors lecturer lecturers")
NAME = _words(
    "name names nom nombre nome naam namn navn nimi nazwisko jméno isim имя фио 姓名 氏名 名前 "
    "お名前 이름 성명"
)
ID = _words("id ids code number")
FILLER = ID | _words("name names no your full s the")
# The two ends of a ranking, which stand for another side in each file.
RELATIVE = _words("from to rater rated ranker ranked source target agent partner")
GIVEN_NAME = _words(
    "first given fore vor prénom nombre nome voornaam förnamn fornavn etunimi imię jméno ad "
    "ad\u0131 имя 名"
)
FAMILY_NAME = _words(
    "last family sur nach familien nom nomdefamille apellido apellidos cognome sobrenome apelido "
    "achternaam efternamn etternavn efternavn sukunimi nazwisko příjmení soyad "
    "soyad\u0131 фамилия 姓"
)
RANKS = _words("rank ranks ranking choice")
SCORES = _words("score scores rating points utility")
VALUES = _words("value preference pref priority grade mark weight")
ORDERING = _words("rank ranking order")
CHOICE = _words("choice preference pref rank option pick wish priority")
# Parts of words. They never pick a column, but can put another column in doubt.
PREFERRING = _words(
    "prefer préfér präfer interes intérê choi choos rank rang wish wunsch wünsch wahl vœu voeu "
    "keuze voorkeur opci opç scelt escolh wyb ønsk önsk toive tercih выбор priorit приоритет 志望 "
    "希望 志愿 志願 지망 희망"
)
REASON = _words("why reason comment")
TICKING = _words("tick all_that_apply")
ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth"
# Parts of the words for first, second and third, which put unnumbered choices in order.
ORDINAL_STEMS = (
    _words("erst först først premi prim ensimm pierw prvn перв birinci 一"),
    _words("zweit tweed andr anden deux secon segun toinen drug druh втор ikinci 二"),
    _words("dritt derde tredj trois terc terz kolma trze třet трет üçüncü 三"),
)
GOOD = ("best", "better", "top", "high", "most", "first", "fav")
BAD = ("wors", "low", "least", "last")
GIVEN_TO = _words("of for to on")
SCHOOL_CHOICE = ("preference", "priority")  # that field's words for the two sides' values
CAPACITY = _words(
    "capacity capacities seats places quota slots spaces spots vacancies openings intake plätze "
    "kapazität capacité plazas cupos capacidad vagas posti plaatsen capaciteit platser plasser "
    "pladser paikat miejsca 定員 名额 정원"
)
MAXIMUM = _words("max maximum greatest largest limit size")
NOT_CAPACITY = _words("taken filled used left remaining")
MINIMUM = _words("lower least fewest smallest min minimum mindestens minimal mínimo minimo")
FIXED = _words("fixed preassigned assigned preallocated agreed")
GROUP = _words("group gruppe groupe grupo gruppo groep")
CATEGORY = _words("category year programme program degree cohort gender")
MOST_OPEN = _words("open run running")
STATISTIC = _words("total totals sum average mean count id gpa year age summe gesamt totaal 合計")
BOOKKEEPING = _words("timestamp time date email mail")
SENDING = _words("timestamp sent submit submitted submission completion completed recorded")
DISPLAY_ORDER = "display order"

# In cells
MISSING = frozenset({"", "na", "n/a", "#n/a", "null", "none", "-", "\u2013", "\u2014"})
TICKS = _words("x y yes true checked selected on \u2713 \u2714 \u2611")
NO_TICKS = _words("n no false unchecked notselected off 0 \u2610")
# Grades from the best down, of which the last level rules a pair out.
GRADES = (
    _words("very extremely strongly love eager excellent"),
    _words("yes interested keen like good high ja oui sí si"),
    _words("maybe somewhat neutral okay ok medium willing vielleicht"),
    _words("slightly low needed"),
    _words("no not never unable conflict cannot nein nicht non pas"),
)
UNLIMITED = _words("unlimited no_limit any inf \u221e unbegrenzt illimité ilimitado onbeperkt")
NOT_A_RESPONSE = _words("survey_preview survey_test spam")
FINISHED = _words("complete completed finished submitted")
UNFINISHED = _words("partial incomplete withdrawn cancelled canceled draft")
UNANSWERED = ("-99", "-999")
COMMENT_MARKS = ("//", "# ")
NOBODY = MISSING | _words("unmatched unallocated unassigned unplaced not_placed")
STILL_EQUAL = _words("= equal still_equal same tie tied either")

# In timestamps
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
MORNING = r"\ba\.?\s?m\b\.?|(?<=\d)am\b|上午|午前|오전"
AFTERNOON = r"\bp\.?\s?m\b\.?|(?<=\d)pm\b|下午|午後|오후"
