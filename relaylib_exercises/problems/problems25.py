"""Problems for chapter 25: buses, generators and motors."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import unguessable

SECOND_SITTING = [
    "near_neutral",
    "rotor_heat",
    "motor_unbalance",
    "stator_ground",
    "lost_field",
    "restart",
]


@problem("25.bus_sum", "drill")
@unguessable
def bus_sum(draw: Draw) -> Problem:
    rated = [draw.pick(2000, 3000), draw.pick(1200, 1600), draw.pick(600, 800)]
    amperes = [draw.between(8, 20, 2), draw.between(5, 15), draw.between(6, 14, 2)]
    first, second, out = (i * ct / 5 for i, ct in zip(amperes, rated, strict=True))
    operate, restraint = (first + second - out) / 2000, (first + second + out) / 4000
    return Problem(
        "The table gives one phase of the three circuits of a bus. The two inward currents are in "
        "phase, and the outward one is opposite to them. The bus relay works per unit of 2000 A "
        "primary.",
        Part(
            "Find the operating current.",
            operate,
            "pu",
            f"Secondary amperes from unlike CTs cannot be added. In primary amperes, {first:g} "
            f"and {second:g} enter and {out:g} leave. The {first + second - out:g} A that is "
            f"missing is {say(operate)} pu.",
            slips={"The outward current counts as negative.": 2 * restraint},
        ),
        Part(
            "Find the restraint, which is half the sum of the magnitudes.",
            restraint,
            "pu",
            f"Direction does not matter here. Half of {first + second + out:g} A, over 2000 A, is "
            f"{say(restraint)} pu.",
            slips={"Take half the sum, however many circuits there are.": restraint * 2 / 3},
        ),
        table=[
            ("Circuit", "Grid", "Generator", "Feeder"),
            ("CT", *(f"{ct}:5" for ct in rated)),
            ("Secondary (A)", *amperes),
            ("Direction", "in", "in", "out"),
        ],
    )


@problem("25.near_neutral", "drill")
@unguessable
def near_neutral(draw: Draw) -> Problem:
    mva, kv = draw.between(40, 160, 20), draw.pick(11, 13.8, 15)
    pickup, ohms = draw.pick(0.1, 0.15, 0.2), draw.between(0.5, 2, 0.5)
    least = draw.kept(1000 * pickup * mva / (math.sqrt(3) * kv))
    percent = 100 * least * ohms / (1000 * kv / math.sqrt(3))
    draw.need(pickup * mva * ohms / kv**2 < 0.15)
    return Problem(
        f"The 87G of a generator rated {mva} MVA and {kv} kV picks up at {pickup} of rated "
        "current. The machine is at rated voltage with its breaker open. A fault joins all three "
        f"windings at the same distance from the neutral, through {ohms:g} Ω in each phase. "
        "Neglect the windings' own impedance.",
        Part(
            "What percentage of the winding is left unprotected?",
            percent,
            "%",
            f"Rated current is {say(least / pickup)} A, so the relay needs {say(least)} A, and "
            f"that takes {say(least * ohms)} V. A fault at m has only m times the phase voltage "
            f"of {say(1000 * kv / math.sqrt(3))} V to drive it. The relay is blind over the first "
            f"{say(percent)}%.",
            slips={
                "One winding has the phase voltage, not the line voltage.": percent / math.sqrt(3),
                "That is the part that is protected.": 100 - percent,
            },
        ),
    )


@problem("25.rotor_heat", "drill")
@unguessable
def rotor_heat(draw: Draw) -> Problem:
    capacity, fault = draw.pick(10, 15, 20, 30), draw.between(1.5, 2.5, 0.5)
    lasting, load = draw.between(0.4, 1, 0.2), draw.between(0.5, 0.9, 0.1)
    used = fault**2 * lasting
    seconds = (capacity - used) / (load / 2) ** 2
    return Problem(
        f"A generator's 46 element trips when the integral of $|I_2|^2$ reaches {capacity} s, "
        f"with the current in per unit. A fault gives it $I_2$ = {fault:g} pu for {lasting:g} s. "
        f"One pole is then left open, with $I_1$ = {load:g} pu, and $I_2$ is half of that. "
        "Neglect cooling.",
        Part(
            "How long after the fault is cleared does the element trip?",
            seconds,
            "s",
            f"The fault uses {fault:g}² × {lasting:g} = {used:g} s, and leaves "
            f"{capacity - used:g} s. The open pole spends that at {load / 2:g}² = "
            f"{(load / 2) ** 2:g} a second, so it lasts {say(seconds)} s.",
            slips={
                "The rotor still holds the fault's heat.": capacity / (load / 2) ** 2,
                "Heat goes as the square of the current.": (capacity - fault * lasting)
                / (load / 2),
            },
        ),
    )


@problem("25.motor_unbalance", "drill")
@unguessable
def motor_unbalance(draw: Draw) -> Problem:
    start, percent = draw.between(5, 7, 0.5), draw.between(2, 5)
    load, weight = draw.between(0.7, 0.95, 0.05), draw.between(3, 6)
    negative = start * percent / 100
    rise = load**2 + weight * negative**2
    return Problem(
        f"A motor starts on {start:g} pu at rated voltage. It is running with $I_1$ = {load:g} "
        f"pu on a supply that has {percent}% of negative-sequence voltage. Its thermal model "
        f"heats by $|I_1|^2 + k_2|I_2|^2$, with $k_2$ = {weight}.",
        Part(
            "Where does the temperature rise settle, per unit of the rise at rated current?",
            rise,
            "pu",
            f"Negative sequence meets the locked-rotor impedance, so $I_2$ = {start:g} × "
            f"{percent / 100:g} = {negative:g} pu. The rise settles where loss equals heating: "
            f"{load:g}² + {weight} × {negative:g}² = {say(rise)} pu.",
            slips={
                "To I2 the motor looks stalled, so I2 is far more than V2.": load**2
                + weight * (percent / 100) ** 2
            },
        ),
    )


@problem("25.one_bad_ct", "exam")
@unguessable
def one_bad_ct(draw: Draw) -> Problem:
    size, lead = draw.between(30, 70, 10), draw.between(20, 50, 5)
    fed, load = draw.between(2, 6), draw.pick(0.5, 0.75, 1, 1.25)
    gain = cmath.rect(size / 100, math.radians(lead))
    outside, inside = 200 * abs(1 - gain) / (1 + abs(gain)), 200 * (fed - load) / (fed + load)
    draw.need(abs(outside / inside - 1) > 0.08)
    options = ["Yes, a slope between the two", "No, whatever its value"]
    right = options[outside > inside]
    return Problem(
        f"A fault on a feeder leaves a bus through one CT, which saturates. Its phasor is {size}% "
        f"of the true one, and leads it by {lead}°. The other CTs are faithful, and their "
        "currents are in phase. The restraint is half the sum of the magnitudes.",
        Part(
            "Find the operating current as a percentage of the restraint.",
            outside,
            "%",
            f"Per unit of the fault, the good CTs bring in 1 and the bad one reports {say(gain)} "
            f"leaving. The difference has a size of {say(abs(1 - gain))}, and the restraint is (1 "
            f"+ {size / 100:g})/2. The ratio is {say(outside)}%.",
            slips={
                "The error of angle counts too. Subtract phasors.": 200
                * (100 - size)
                / (100 + size),
                "Saturation takes away restraint as well.": 100 * abs(1 - gain),
            },
        ),
        Part(
            f"Find it for a resistive bus fault, with faithful CTs, when {fed} pu enters and "
            f"{load:g} pu of load still leaves, in phase.",
            inside,
            "%",
            f"The fault takes {fed - load:g} pu, and the restraint is {(fed + load) / 2:g} pu, "
            f"which gives {say(inside)}%.",
            slips={"The load that leaves also restrains.": 200 * (fed - load) / fed},
        ),
        Choose(
            "Could one straight slope hold for the first fault and trip for the second?",
            options,
            right,
            f"It would have to be above {say(outside, 3)}% and below {say(inside, 3)}%. {right}.",
        ),
    )


@problem("25.early_vote", "exam")
@unguessable
def early_vote(draw: Draw) -> Problem:
    crest, clean = draw.between(6, 16, 2), draw.between(1.5, 4, 0.5)
    level, n = draw.pick(2, 2.5, 3), draw.pick(16, 20, 24, 32)
    step, exact = 20 / n, math.degrees(math.asin(level / crest)) / 18
    draw.need(abs(exact + 2 * step - clean) > 0.2 and exact < clean)
    crossing = draw.kept(exact)
    options = ["Yes", "No"]
    right = options[exact + 2 * step > clean]

    def waveform(ax: Axes) -> None:
        t = np.linspace(0, 10, 1001)
        true = crest * np.sin(np.pi * t / 10)
        ax.plot(t, true, label="into the bus")
        ax.plot(t, true * (t < clean), "--", color=plots.RED, label="out, by the feeder's CT")
        ax.set(xticks=np.arange(21) / 2, yticks=range(0, 19, 2))

    return Problem(
        "The figure shows the first half cycle of a feeder fault, as a 50 Hz bus relay measures "
        f"it. The relay takes {n} samples a cycle. It calls a fault external after two samples in "
        f"a row on which the instantaneous restraint is above {level:g} pu and the operating "
        "current is small. The restraint is half the sum of the magnitudes.",
        Part(
            "When does the restraint pass that level?",
            crossing,
            "ms",
            "While both CTs are faithful, the restraint equals the through current, a sine with "
            f"a crest of {crest} pu. It passes {level:g} pu at arcsin({level:g}/{crest}) = "
            f"{say(18 * crossing)}°, which is {say(crossing)} ms.",
            slips={
                "The restraint is half the sum of the two.": math.degrees(
                    math.asin(level / crest / 2)
                )
                / 18
            },
            within=0.1,
        ),
        Part(
            "The sampling instants may fall anywhere. At the latest, when is the second of the "
            "two samples taken?",
            crossing + 2 * step,
            "ms",
            "A sample may just miss the crossing. The first to count then comes one interval of "
            f"{say(step)} ms later, and the second after another, at {say(crossing + 2 * step)} "
            "ms.",
            slips={"That is the earliest. A sample may just miss the crossing.": crossing + step},
            within=0.1,
        ),
        Choose(
            "Is the relay sure to reach its verdict before the CT collapses?",
            options,
            right,
            f"The figure shows the CT faithful until {clean:g} ms, and the relay may need "
            f"{say(crossing + 2 * step, 3)} ms. {right}.",
        ),
        picture=Picture(
            "Half a sine wave into the bus, and a copy leaving it that collapses to zero.",
            waveform,
            Panel("Time from the fault (ms)", "Current (pu)", (0, 10), (-0.5, 18)),
        ),
    )


@problem("25.stator_ground", "exam")
@unguessable
def stator_ground(draw: Draw) -> Problem:
    neutral, terminal = draw.between(0.3, 0.6, 0.05), draw.between(0.4, 0.9, 0.05)
    pickup, setting = draw.between(5, 12), draw.pick(0.15, 0.2, 0.25)
    percent = draw.pick(2, 3, 12, 13, 35, 60)
    draw.need(abs(percent - pickup / 1.2) > 0.5)
    share, blind = terminal / (neutral + terminal), pickup / 1.2
    options = ["The 59N alone", "The third-harmonic element alone", "Both"]
    right = options[1 if percent < blind else 2 if percent < 100 * setting else 0]
    return Problem(
        "A generator's 59N would read 120 V for a solid ground at a terminal, and picks up at "
        f"{pickup} V. A second element trips if the neutral's share of the third-harmonic EMF, "
        f"$|V_{{N3}}/E_3|$, falls below {setting}. The capacitance to ground is lumped as "
        f"{neutral:g} µF at the neutral and {terminal:g} µF at the terminals. Neglect the neutral "
        "resistor at the third harmonic, and let both EMFs grow evenly along the winding.",
        Part(
            "What percentage of the winding does the 59N miss, for solid faults?",
            blind,
            "%",
            "A ground at m lifts the neutral by m times the phase voltage, so the relay reads "
            f"120m V. It misses everything below {pickup}/120, or {say(blind)}%.",
            slips={"That is the part that it covers.": 100 - blind},
        ),
        Part(
            "What is the neutral's share in a healthy machine?",
            share,
            "",
            "One current passes through the two capacitances in series, so the smaller has the "
            f"larger voltage. The neutral's share is {terminal:g}/({neutral:g} + {terminal:g}) = "
            f"{say(share)}.",
            slips={"In a capacitive divider, the smaller capacitor has more voltage.": 1 - share},
        ),
        Choose(
            f"Which elements see a solid ground {percent}% of the way from the neutral?",
            options,
            right,
            f"The 59N reads {1.2 * percent:g} V against {pickup} V. The fault moves the divider's "
            f"tap to itself, so the share is {percent / 100:g} against {setting}. {right}.",
        ),
    )


@problem("25.lost_field", "exam")
@unguessable
def lost_field(draw: Draw) -> Problem:
    offset, xd = draw.pick(0.1, 0.2), draw.between(1.2, 2.2, 0.2)
    p, q, v = draw.between(0.3, 0.8, 0.1), draw.between(0.3, 0.9, 0.1), draw.pick(0.8, 0.85, 0.9)
    z, centre = v**2 / complex(p, q), -1j * (offset + xd / 2)
    draw.need(abs(abs(z - centre) / (xd / 2) - 1) > 0.1)
    options = ["Inside, so the timer runs", "Outside, so the relay rests"]
    right = options[abs(z - centre) > xd / 2]

    def plane(ax: Axes) -> None:
        plots.circle(ax, centre, xd / 2, color=plots.BLUE, lw=1.8)
        ax.axhline(0, color=plots.BLACK, lw=0.8)
        ax.axvline(0, color=plots.BLACK, lw=0.8)
        ax.set_yticks(np.arange(-13, 2) / 5)
        ax.set_yticks(np.arange(-26, 3) / 10, minor=True)
        ax.grid(which="minor")

    return Problem(
        "The figure is a generator's loss-of-field circle. It was set in the usual way: it "
        "starts half the transient reactance below the origin, and its diameter is the "
        "synchronous reactance. The excitation fails, and at one moment the machine delivers "
        f"{p:g} pu of active power and absorbs {q:g} pu of reactive power, at a voltage of {v} pu.",
        Part(
            "What synchronous reactance was the circle set for?",
            xd,
            "pu",
            f"It runs from -{offset} down to -{offset + xd:g} on the reactance axis, so its "
            f"diameter is {say(xd)} pu.",
            slips={
                "The circle does not start at the origin.": xd + offset,
                "That is the radius.": xd / 2,
            },
            within=0.06,
        ),
        Part(
            "What impedance does the relay measure, with the current taken out of the machine?",
            z,
            "pu",
            f"Absorbed reactive power is negative, so $S$ = {p:g} - j{q:g}. Then $Z = |V|^2/S^*$ "
            f"= {v**2:g}/({p:g} + j{q:g}) = {say(z)} pu.",
            slips={
                "A machine that absorbs reactive power lies below the R axis.": z.conjugate(),
                "The voltage enters twice.": z / v,
            },
        ),
        Choose(
            "Where is that, against the circle?",
            options,
            right,
            f"The point has R = {say(z.real, 3)} and X = {say(z.imag, 3)}. It is "
            f"{say(abs(z - centre), 3)} from the centre, and the radius is {xd / 2:g}. {right}.",
        ),
        picture=Picture(
            "A circle centred on the negative reactance axis, clear of the origin.",
            plane,
            Panel("R (pu)", "X (pu)", (-1.5, 1.5), (-2.6, 0.2), equal=True),
            height=4.8,
        ),
    )


@problem("25.high_impedance", "design")
@unguessable
def high_impedance(draw: Draw) -> Problem:
    ct, fault, cores = draw.pick(1200, 1600, 2000), draw.between(16, 40, 4), draw.between(4, 9)
    winding, lead = draw.between(0.4, 0.8, 0.1), draw.between(0.2, 0.6, 0.1)
    knee, milliamperes = draw.pick(300, 400, 500, 600), draw.between(20, 60, 10)
    smallest, turns, loop = draw.between(100, 250, 50), ct // 5, winding + 2 * lead
    volts = 1250 * fault / turns * loop
    least = turns * (volts / 1500 + cores * milliamperes / 1000)
    draw.need(abs(2 * volts / knee - 1) > 0.05 and abs(least / smallest - 1) > 0.05)
    options = [
        "It meets both",
        "The knee is too low",
        "It is not sensitive enough",
        "It fails both",
    ]
    right = options[(2 * volts > knee) + 2 * (least > smallest)]
    return Problem(
        f"A high-impedance scheme is proposed for a bus with {cores} circuits. Each CT is {ct}:5, "
        f"with a winding of {winding:g} Ω and a knee at {knee} V. The longest lead is {lead:g} Ω "
        f"each way, and the heaviest external ground fault is {fault} kA. The relay is 1500 Ω. It "
        "will be set to 1.25 times the voltage that one fully saturated CT can give it.",
        Part(
            "Find the setting.",
            volts,
            "V",
            f"The saturated core is a short circuit behind its winding and two leads, {loop:g} Ω "
            f"in all. The others drive {say(1000 * fault / turns)} A through that, and 1.25 times "
            f"the drop is {say(volts)} V.",
            slips={
                "A ground fault's current uses the lead out and back.": volts
                * (winding + lead)
                / loop,
                "That has no margin.": volts / 1.25,
            },
        ),
        Part(
            f"Each core draws {milliamperes} mA at that voltage. Adding the currents as if in "
            "phase, what is the least primary fault that trips?",
            least,
            "A",
            f"The relay takes {say(volts / 1.5)} mA, and all {cores} cores stand across it and "
            f"take {cores * milliamperes} mA. Multiplied by {turns} turns, that is {say(least)} A.",
            slips={
                "Every core is excited, even on an idle circuit.": turns
                * (volts / 1500 + milliamperes / 1000)
            },
        ),
        Choose(
            f"The knee must be at least twice the setting, and a bus fault of {smallest} A must "
            "trip. What is your verdict?",
            options,
            right,
            f"The knee is {knee} V where {say(2 * volts, 3)} V is needed. The scheme needs "
            f"{say(least, 3)} A and the fault offers {smallest} A. {right}.",
        ),
    )


@problem("25.restart", "design")
@unguessable
def restart(draw: Draw) -> Problem:
    start, seconds = draw.between(5, 7, 0.5), draw.between(8, 16, 2)
    running, standing = draw.between(10, 20, 5), draw.between(30, 60, 10)
    limit, load = draw.pick(1.05, 1.1), draw.between(0.9, 1, 0.05)
    exact = start**2 * seconds / (60 * running)
    rest = standing * math.log(load**2 / max(limit**2 - exact, 0.01))
    draw.need(8 < rest < 44 and all(abs(rest - x) > 1.5 for x in (15, 25, 35)))
    heat = draw.kept(exact)
    room = draw.kept(limit**2 - heat)
    minutes = standing * math.log(load**2 / room)
    names = {x: f"After {x} minutes" for x in (15, 25, 35, 45)}
    right = next(name for x, name in names.items() if x > rest)
    return Problem(
        r"A motor's 49 element follows $\tau\,d\Theta/dt = I^2 - \Theta$, and trips at the Θ "
        f"that a steady {limit} pu would reach. The time constant is {running} minutes while "
        f"current flows and {standing} minutes at rest. A start draws {start:g} pu for {seconds} "
        "s, during which you are to neglect the heat lost. The motor stops after a long run at "
        f"{load:g} pu.",
        Part(
            "Below what Θ must a start begin?",
            room,
            "pu",
            f"A start adds {start:g}² × {seconds}/{60 * running} = {say(heat)}. The limit is "
            f"{limit}² = {limit**2:g}, so Θ must begin below {say(room)} pu.",
            slips={"The limit of Θ is the square of the current.": limit - heat},
        ),
        Part(
            "How many minutes must the motor rest?",
            minutes,
            "min",
            f"It stops at Θ = {load**2:g} and cools without its fan, so it needs {standing} × "
            f"ln({load**2:g}/{say(room)}) = {say(minutes)} min.",
            slips={"At rest it cools with the longer time constant.": minutes * running / standing},
            share=0.03,
        ),
        Choose(
            "Which is the earliest of these restarts that you would allow?",
            list(names.values()),
            right,
            f"An attempt before {say(rest, 3)} minutes is tripped, and leaves the motor hotter "
            f"than ever. {right}.",
        ),
    )
