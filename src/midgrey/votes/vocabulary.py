"""What laboratories call their columns and rows."""

import re
import unicodedata
from functools import lru_cache


def _set(names: str) -> frozenset[str]:
    return frozenset(names.split())


# Within a role, the surer names come first.
_ROLE_NAMES = {
    "observer": "observer subject user worker participant viewer rater assessor evaluator subj obs tester "
    "annotator judge respondent voter listener person panelist testsubject testperson sub pid uid proband "
    "teilnehmer beobachter versuchsperson vp observateur sujet observador sujeto usuario "
    "participante osservatore 受试者 被试 观察者 观测者 评价者 用户",
    "stimulus": "stimulus pvs stimulusfile stimulifile videofile video file stimuli videourl clip stim "
    "processedvideo distortedvideo disvideo testvideo testsequence testclip image img picture sequence seq "
    "item sample asset movie film videopath filepath path url datei sequenz fichier estimulo archivo "
    "testitem testcase testpoint distname "
    "dis disimg disimage distimg distimage distvideo distortedimage vid flickr 视频 图像 图片 序列 文件名",
    "source": "source src content scene sourcevideo sourceclip srcvideo refvideo referencevideo quelle szene "
    "refname refimg refimage referenceimage",
    "condition": "condition hrc cond testcondition treatment system algorithm processing distortion "
    "bedingung condicion",
    "score": "score vote rating grade mark opinionscore rawscore acr dcr dsis qualityscore qualityrating "
    "opinion bewertung wertung urteil voto puntuacion calificacion nota diff difference diffscore "
    "differencescore quality qualitat qualite response answer judgement judgment evaluation value result "
    "assessment stars note 评分 分数 打分 得分",
    "time": "time t times timesec timeseconds seconds sec elapsed timems timestamp zeit temps",
    "first": "first conditiona condition1 conda cond1 stimulusa stimulus1 videoa video1 clipa clip1 imagea "
    "image1 img1 imga stim1 stima itema item1 systema optiona left leftvideo videoleft "
    "leftimage leftstimulus leftcondition a",
    "second": "second conditionb condition2 condb cond2 stimulusb stimulus2 videob video2 clipb clip2 "
    "imageb image2 img2 imgb stim2 stimb itemb item2 systemb optionb right rightvideo videoright "
    "rightimage rightstimulus rightcondition b",
    "winner": "winner isaselected isbselected selection selected chosen choice preferred preference better",
    "loser": "loser worse notchosen notselected notpreferred rejected other",
    "reference_mark": "referencemark refmark markref markreference referencescore refscore scoreref "
    "scorereference referencerating refrating ratingref ratingreference refvote voteref referencevote "
    "sourcescore srcscore reference ref original",
    "test_mark": "testmark marktest testscore scoretest testrating ratingtest testvote votetest "
    "processedscore pvsscore test processed impaired distorted",
    "mark_a": "marka scorea ratinga votea amark ascore a",
    "mark_b": "markb scoreb ratingb voteb bmark bscore b",
    "reference_side": "referenceside refside referenceposition refposition refpos referenceis reference ref",
    "repetition": "repetition rep repeat replicate wiederholung",
    "codec": "codec videocodec encoder",
    "bitrate": "bitrate videobitrate actualbitrate achievedbitrate targetbitrate videotargetbitrate kbps "
    "mbps",
}
_RANKS = {
    role: {name: rank for rank, name in enumerate(names.split())} for role, names in _ROLE_NAMES.items()
}
SURE_SCORE_RANK = _RANKS["score"]["diff"]
_ENDINGS = ("name", "s", "label", "code", "id", "number", "num", "no", "nr", "index", "idx")
_UNIT = re.compile(
    r"[(\[].*?[)\]]|(?<=rate)[_ ]?(in )?[kmg]?(bps|bit.?s?|b/s)$|[_ ]-?\d+(-|_| to )\d+$", re.I
)

# As Mechanical Turk writes Answer.rating, and PsychoPy slider.response.
_FORM_FIELD = re.compile(r"^(input|answer)\.(?=[a-z])|^\w+\.(?=response$)", re.I)

_SUMMARIES = _set(
    "mos dmos cmos zmos mean means average averages avg median mode sd std stdev stddev dstd stdv sos sem "
    "se stderr deviation variance var ci conf confidence interval n count total totals subtotal sum min max "
    "minimum maximum kurtosis skew skewness bias inconsistency correlation corr pearson spearman plcc srocc "
    "mittelwert mittel mw durchschnitt standardabweichung stabw summe gesamt anzahl moyenne ecart somme "
    "media promedio desviacion summary overall"
)
_FILLERS = _set(
    "of the per by all with to for grand standard dev error err type score scores opinion rating "
    "ratings vote votes observer observers subject subjects user users viewer viewers row column value low "
    "high lower upper lo hi raw valid z lab"
)
# What is done to a source to make a stimulus.
TREATMENTS = _set(
    "codec encoder method model bitrate targetbitrate kbps mbps qp crf resolution res height width fps "
    "framerate level distortionlevel distortiontype preset plr packetloss ber errorratio"
)
# Words that may name a treatment too, and are taken so only where the votes would otherwise be repeats.
_PERHAPS_TREATMENTS = _set(
    "quality q version variant setting settings type profile impairment degradation artefact artifact "
    "config configuration scheme filter strength scale errorrate testpoint testcase "
    "folder directory dir path bpp mbit kbit"
)
# Treatments whose names also describe an observer or their screen; and those that a player measures.
OF_A_VIEWING = _set("resolution res width height level model fps framerate")
MEASURED = _set("fps framerate bitrate")
LABORATORIES = _set("lab labid labname laboratory labor laboratoire laboratorio")
# Columns that say which question a vote answers, or on which scale.
QUESTIONS = _set("ratingtype question questionid attribute criterion dimension aspect scaletype scalename")
WARM_UP = ("training", "practice", "dummy", "warmup", "warm-up", "stabilisation", "stabilization")
# What may head the observers, where no column is surely theirs.
PERSONS = ("name", "initials", "email", "nom")
IDS = ("id", "uuid", "responseid", "sessionid", "sessionuuid")
_DESCRIPTIONS = TREATMENTS | _set(
    "id no nr num number index idx order trial experiment exp test session lab laboratory group seat age "
    "gender sex date duration length size frames psnr ssim msssim vmaf si ti distance comment comments "
    "notes remarks variant simulated scale anonymous playlist position rejected glasses expert "
    "experience expertise fatigue acuity vision rank ranking isref isreference ratepoint "
    "frame frameno framenumber timecode "
    "expected groundtruth training istraining practice ispractice dummy isdummy"
)
# What a row below the votes may say of each observer.
_FACTS = _set(
    "age gender sex glasses acuity visualacuity expert expertise rejected excluded outliers seat position "
    "distance angle date session lab laboratory group"
)
_OBSERVER = re.compile(
    r"(s|o|u|p|obs|observer|sub|subj|subject|user|viewer|rater|participant|assessor|worker|tester|evaluator|"
    r"person|vp|proband|vote|rating|score)(id|no)?\d+[a-z]?"
)
_FILE = re.compile(
    r".*\.(avi|mp4|mkv|mov|yuv|y4m|webm|ts|m2ts|mxf|mpg|264|265|hevc|png|jpe?g|bmp|tiff?|wav|flac|mp3)$", re.I
)
_STIMULUS = re.compile(
    _FILE.pattern
    + r"|.*(hrc|pvs|src|qp|crf)[ _-]?\d|(clip|video|stim|stimulus|seq|sequence|image|img)[ _-]?\d"
    r"|.*(\d ?[km]b(ps|it)|\d{3,4}p|h\.?26[456]|hevc)",
    re.IGNORECASE,
)
# How a picture is shown, which one person may see in several ways; unlike a laboratory or a group.
SHOWINGS = re.compile(
    r"[suf]?hd|[sh]dr|[248]k|\d{3,4}[pi]|[\d.]+ ?h|tv|pc|mobile|phone|tablet|near|far", re.I
)
REFERENCE_NAMES = re.compile(
    r"(hidden)?(ref|reference|referenz)|src|source|orig|original|uncompressed|pristine|(hrc)?0+"
)


@lru_cache(maxsize=2**16)
def words(text: str) -> tuple[str, ...]:
    """The lower-case words and numbers of a name, without accents.

    >>> words("Écart-type (95%)")
    ('ecart', 'type', '95')
    """
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+", plain.casefold()))


def key(text: str) -> str:
    """A name without case, spaces or punctuation."""
    return "".join(words(text))


@lru_cache(maxsize=2**16)
def roles_of(name: str) -> dict[str, tuple[int, int]]:
    """The roles that a column's name suggests, each with a rank that is lower when it is surer.

    >>> list(roles_of("user_ID")), list(roles_of("Rating (1-5)")), list(roles_of("user1"))
    (['observer'], ['score'], [])
    """
    spelt = key(_UNIT.sub("", _FORM_FIELD.sub("", name)))
    stems = [(spelt, 0)]
    stems += [(spelt.removesuffix(end), at) for at, end in enumerate(_ENDINGS, 1) if spelt.endswith(end)]
    if spelt.startswith("id"):
        stems.append((spelt[2:], _ENDINGS.index("id") + 1))
    found: dict[str, tuple[int, int]] = {}
    for stem, ending in stems:
        for role, ranks in _RANKS.items():
            labels = role in ("observer", "stimulus", "source", "condition", "repetition", "codec")
            if stem in ranks and (not ending or (len(stem) > 3 and stem == spelt[:-1]) or labels):
                found.setdefault(role, (ranks[stem], ending))
    return found


def is_summary(name: str) -> bool:
    """Whether a column or row of this name is computed from votes.

    >>> [is_summary(name) for name in ("Std. dev.", "95% CI", "Mean per observer", "mean_streets", "N12")]
    [True, True, True, False, False]
    """
    parts = [word for word in words(name) if not word.isdigit()]
    if re.fullmatch(r"(n|se|sd|max|min|var|mode|media)\d+", key(name)):
        return False
    known = all(word in _SUMMARIES or word in _FILLERS for word in parts)
    return name in ("σ", "μ", "Ø", "ø", "±") or (known and any(word in _SUMMARIES for word in parts))


def mentions_summary(name: str) -> bool:
    """A looser test, for a column that is not a stimulus's."""
    telling = {"mos", "dmos", "std", "stdev", "mean", "average", "avg", "ci"}
    return is_summary(name) or bool(telling & set(words(name))) or bool(re.search("[a-z]D?(MOS|STD)$", name))


def is_fact(label: str) -> bool:
    """
    >>> is_fact("Viewing distance (H)"), is_fact("Session 2"), is_fact("ice_age")
    (True, False, False)
    """
    return key(re.sub(r"\(\D*\)", "", label)).removeprefix("viewing") in _FACTS


def is_description(name: str) -> bool:
    """Whether a column or row of this name says something about the votes, and holds none."""
    telling = {"observer", "stimulus", "source", "condition", "repetition", "codec", "bitrate", "time"}
    spelt = key(_UNIT.sub("", name)).removeprefix("video")
    return (
        name == "#"
        or is_fact(name)
        or spelt in _DESCRIPTIONS
        or spelt.removesuffix("id") in _DESCRIPTIONS
        or (len(spelt) != 1 and bool(telling & set(roles_of(name))))
    )


def hints_treatment(name: str) -> bool:
    """Whether a column of this name may say what was done to a source.

    >>> hints_treatment("QP_value"), hints_treatment("Rate"), hints_treatment("session")
    (True, True, False)
    """
    return key(name) in ("rate", "ratepoint") or not TREATMENTS.isdisjoint(words(name))


def may_name_treatment(name: str) -> bool:
    """A looser test than `hints_treatment`."""
    return hints_treatment(name) or key(name) in _PERHAPS_TREATMENTS


def names_observer(name: str) -> bool:
    return bool(_OBSERVER.fullmatch(key(name)))


def names_file(name: str) -> bool:
    return bool(_FILE.match(name))


def names_stimulus(name: str) -> bool:
    return bool(_STIMULUS.match(name))


def file_name(path: str) -> str:
    """
    >>> file_name("..\\\\clips/a.mp4")
    'a.mp4'
    """
    return re.split(r"[\\/]", path)[-1]


def is_repetition_label(text: str) -> bool:
    """
    >>> is_repetition_label("Run 2"), is_repetition_label("Lab 2")
    (True, False)
    """
    known = {"r", "rep", "repeat", "repetition", "run", "round", "pass", "session", "trial", "day", "vote"}
    return not (known | {"block", "retest", "durchgang"}).isdisjoint(words(text))
