"""Problems for chapter 01: a relay, from fault to trip."""

import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

ROOT2, ROOT3 = math.sqrt(2), math.sqrt(3)


@problem("01.crest", "drill")
def crest(draw: Draw) -> Problem:
    rated, fault = draw.pick(600, 800, 1200, 1600, 2000), draw.between(4, 18)
    scale = draw.pick(20, 25, 30, 40)
    secondary = draw.kept(5000 * fault / rated)
    draw.need(5000 * fault / rated <= 80)
    volts = 2 * ROOT2 * secondary * scale / 1000
    return Problem(
        f"A fault current of {fault} kA RMS flows through a CT of {rated}:5. The relay "
        f"gives its converter {scale} mV for each secondary ampere.",
        Part(
            "If an offset doubles the first crest, what is the highest voltage at the converter?",
            volts,
            "V",
            f"The CT's ratio is {rated // 5}, so the relay gets {say(secondary)} A RMS. A "
            "converter sees instantaneous values: the steady crest is √2 times that, and the "
            f"offset doubles it to {say(2 * ROOT2 * secondary)} A. At {scale} mV an ampere, that "
            f"is {say(volts)} V.",
            slips={
                "That is the steady crest. The offset lifts the whole wave.": volts / 2,
                "The current is given as RMS, and the converter sees its crest.": volts / ROOT2,
                "The CT's ratio is its primary rating over 5 A.": volts / 5,
            },
        ),
    )


@problem("01.distance", "drill")
def distance(draw: Draw) -> Problem:
    rated, vt = draw.pick(800, 1000, 1200, 1600), draw.pick(1200, 2000)
    volts, amperes = draw.between(12, 48, 2), draw.between(8, 24)
    per_km, ct = draw.pick(0.35, 0.4, 0.45), rated // 5
    draw.need(abs(vt / ct - 5) > 0.5)
    ohms = draw.kept(volts * vt / (amperes * ct))
    return Problem(
        f"A relay has a CT of {rated}:5 and a VT of ratio {vt}. In a three-phase fault with no "
        f"resistance it measures {volts}∠0° V to neutral and {amperes}∠−84° A on one phase, both "
        f"secondary. The line has {per_km}∠84° Ω a kilometre, primary.",
        Part(
            "How far away is the fault?",
            ohms / per_km,
            "km",
            f"On the line there are {volts} × {vt} = {volts * vt} V and {amperes} × {ct} = "
            f"{amperes * ct} A. Their ratio, {say(ohms)} Ω, is the impedance of the conductors as "
            f"far as the fault, whatever the source. So it lies at {say(ohms)}/{per_km} = "
            f"{say(ohms / per_km)} km.",
            slips={
                "Those are secondary ohms, and the line's are primary.": volts / amperes / per_km,
                "The CT's ratio is its primary rating over 5 A.": ohms / per_km / 5,
            },
        ),
    )


@problem("01.trip_coil", "drill")
def trip_coil(draw: Draw) -> Problem:
    battery, ohms = draw.pick(110, 125, 220, 250), draw.between(20, 50, 5)
    henries, monitor = draw.between(0.15, 0.4, 0.05), draw.pick(22, 33, 47, 68)
    amperes = draw.kept(battery / ohms)
    joules, trickle = henries * amperes**2 / 2, battery / (monitor + ohms / 1000)
    return Problem(
        f"A {battery} V battery feeds a trip coil of {ohms} Ω and {henries} H, through the relay's "
        f"contact and the breaker's 52a switch. A monitor of {monitor} kΩ bridges the relay's "
        "contact.",
        Part(
            "What current flows in the coil while the breaker is closed and the relay is quiet?",
            trickle,
            "mA",
            "The contact is open, so the only path is through the monitor, and the coil adds "
            f"almost nothing to that: {battery}/{1000 * monitor + ohms} A, or {say(trickle)} mA.",
            slips={"That is the trip current. The contact is still open.": 1000 * amperes},
        ),
        Part(
            "The relay trips, and the current settles. What energy does the coil hold when 52a "
            "comes to break it?",
            joules,
            "J",
            "The contact shorts the monitor, and only resistance limits a steady direct current: "
            f"{battery}/{ohms} = {say(amperes)} A. The coil stores half of $LI^2$, which is "
            f"0.5 × {henries} × {say(amperes)}² = {say(joules)} J.",
            slips={"An inductance stores only half of L times I squared.": 2 * joules},
        ),
    )


@problem("01.timer", "drill")
def timer(draw: Draw) -> Problem:
    delay, first = draw.pick(8, 10, 12), draw.between(6, 14, 2)
    drop = first + draw.between(4, delay - 4, 2)
    second = drop + draw.pick(2, 4)
    again = second + draw.between(4, delay - 2, 2)
    last = again + draw.pick(2, 4, 6)
    so_far = drop - first + again - second
    quick = drop - first + 1
    draw.need(so_far > delay and again - second > quick)

    def record(ax: Axes) -> None:
        ax.stairs([0, 1, 0, 1, 0, 1], [0, first, drop, second, again, last, 60], fill=True)
        ax.set_xticks(range(0, 61, 2))
        ax.set_yticks([0, 1], ["no", "yes"])
        ax.tick_params(labelsize=9)

    return Problem(
        "A fault near the edge of a zone makes an element chatter, as the record shows. Its timer "
        f"has a decision time of {delay} ms, and resets at once whenever the pickup is lost.",
        Part(
            "How long after the fault does the relay trip?",
            last + delay,
            "ms",
            f"The first two pickups last {drop - first} and {again - second} ms. Neither is long "
            f"enough, and the timer forgets each. The third begins at {last} ms and holds, so the "
            f"trip comes {delay} ms later, at {last + delay} ms.",
            slips={
                "The first pickup does not last for the decision time.": first + delay,
                "The timer does not add pickups up. Each break resets it.": again - so_far + delay,
                "That is only a pickup. It must now persist.": last,
            },
            within=0.9,
        ),
        Part(
            f"When would it trip with a decision time of {quick} ms?",
            second + quick,
            "ms",
            "The first pickup is still too short, but the second will now do, and the latch holds "
            f"the trip when it ends: {second} + {quick} = {second + quick} ms.",
            slips={"An earlier pickup now lasts long enough.": last + quick},
            within=0.9,
        ),
        picture=Picture(
            "A logic signal that is true twice briefly, and then for good.",
            record,
            Panel("Time from the fault (ms)", "Picked up", (0, 60), (0, 1.4)),
            height=2.0,
        ),
    )


@problem("01.timetable", "exam")
def timetable(draw: Draw) -> Problem:
    pickup, decision = draw.between(11, 19), draw.pick(4, 5, 6)
    mechanism, gap = draw.between(22, 36, 2), draw.pick(5, 6, 8)
    first_zero, peak = draw.pick(2, 4, 6, 8), draw.between(6, 12)
    parted = pickup + decision + mechanism
    zeros = range(first_zero, 90, 10)
    draw.need(all(abs(zero - edge) >= 2 for zero in zeros for edge in (parted, parted + gap)))
    next_zero, cleared = (min(z for z in zeros if z > edge) for edge in (parted, parted + gap))

    def waveform(ax: Axes) -> None:
        t = np.linspace(28, 80, 521)
        ax.plot(t, peak * np.sin(np.pi * (t - first_zero) / 10), color=plots.RED)
        ax.axhline(0, color=plots.BLACK, lw=0.8)
        ax.set_xticks(range(28, 81, 2))

    return Problem(
        "The figure shows the current that a fault would draw in one phase of a 50 Hz line, if "
        f"nothing interrupted it. Zone 1 picks up {pickup} ms after the fault begins, and its "
        f"decision time is {decision} ms. The breaker's contacts part {mechanism} ms after the "
        f"trip, and need {gap} ms more before the gap is long enough to put out an arc.",
        Part(
            "How long after the fault do the contacts part?",
            parted,
            "ms",
            f"The relay trips when the pickup has persisted, at {pickup + decision} ms. The "
            f"mechanism then takes {mechanism} ms, which makes {parted} ms.",
            slips={"A pickup is not yet a trip.": parted - decision},
            within=0.5,
        ),
        Part(
            "When does the current stop?",
            cleared,
            "ms",
            f"The arc can go out only at a current zero, and only from {parted + gap} ms on. "
            + (f"The zero at {next_zero} ms comes too soon. " if next_zero < cleared else "")
            + f"The first zero that will do is at {cleared} ms.",
            slips={
                "An arc carries the current on after the contacts part.": parted,
                "The gap is long enough then, but the arc waits for a zero.": parted + gap,
            },
            within=0.9,
        ),
        Part(
            "For how many cycles has the fault lasted?",
            cleared / 20,
            "cycles",
            f"A cycle at 50 Hz takes 20 ms, and {cleared}/20 = {say(cleared / 20)} cycles.",
            slips={"This line runs at 50 Hz, not 60.": 0.06 * cleared},
            share=0.025,
        ),
        picture=Picture(
            "A steady fault current, whose zeros fall on the grid.",
            waveform,
            Panel("Time from the fault (ms)", "Current (kA)", (28, 80)),
        ),
    )


@problem("01.moving_reach", "exam")
def moving_reach(draw: Draw) -> Problem:
    kv, km = draw.pick(132, 220, 230, 275), draw.between(80, 150, 10)
    usual, extra = draw.between(10, 24, 2), draw.between(6, 16, 2)
    line, weak = 0.4 * km, usual + extra
    draw.need(0.25 < 0.8 - extra / line < 0.65 and abs(1 + usual / (0.8 * line) - ROOT3) > 0.08)
    e, total = 1000 * kv / ROOT3, usual + 0.8 * line
    pickup = draw.kept(e / total)
    reach = (total - weak) / 0.4
    volts = e / 1000 * 0.8 * line / (weak + 0.8 * line)
    return Problem(
        f"A {kv} kV line is {km} km long and has 0.4 Ω a kilometre. It is fed from one end, at "
        f"rated voltage, by a source of {usual} Ω. All impedances have the same angle, all faults "
        "are three-phase with no resistance, and all values are primary and RMS.",
        Part(
            "What pickup makes an overcurrent element reach 80% of the way along the line?",
            pickup,
            "A",
            f"One phase has {kv}/√3 = {say(e / 1000)} kV. It drives the source and 80% of the "
            f"line, {usual} + {0.8 * line:g} = {total:g} Ω, so the current is {say(pickup)} A.",
            slips={
                "The rating is line to line. One phase has less.": pickup * ROOT3,
                "The current passes through the source's impedance too.": e / (0.8 * line),
            },
        ),
        Part(
            f"A generator stops, and the source becomes {weak} Ω. How far does it reach now?",
            reach,
            "km",
            f"The element still picks up when source and line together are under {total:g} Ω. The "
            f"source now takes {weak} Ω of that, and leaves {total - weak:g} Ω of line, which is "
            f"{say(reach)} km.",
            slips={"A weaker source gives less current, so the reach shrinks.": 1.6 * km - reach},
        ),
        Part(
            "A distance element set to 80% still reaches as far as before. With the weak source, "
            "what voltage to neutral does it see for a fault at its reach?",
            volts,
            "kV",
            "Its voltage has fallen in the same proportion as its current, which is why the reach "
            f"holds. Source and line form a divider: {say(e / 1000)} × {0.8 * line:g}/"
            f"{weak + 0.8 * line:g} = {say(volts)} kV.",
            slips={
                "The voltage has changed with the source.": e / 1000 * 0.8 * line / total,
                "That is line to line.": volts * ROOT3,
            },
        ),
    )


@problem("01.plane", "exam")
def plane(draw: Draw) -> Problem:
    km, x, r = draw.between(80, 140, 10), draw.between(10, 35, 5), draw.between(10, 40, 5)
    line, z = complex(10, 50), complex(r, x)
    margins = [abs(z - reach * line / 2) / abs(reach * line / 2) for reach in (0.8, 1.2)]
    draw.need(all(abs(margin - 1) > 0.05 for margin in margins) and r != x and r > 0.4 * x)
    outcomes = ["It trips in zone 1", "It trips in zone 2, after a delay", "It does not trip"]
    outside = sum(margin > 1 for margin in margins)
    where = ["inside both circles", "between the two circles", "outside both circles"][outside]

    def diagram(ax: Axes) -> None:
        plots.locus(ax, [0, line], color=plots.BLACK, lw=2.5, label="the line")
        plots.mho(ax, 0.8 * line, color=plots.BLUE, label="zone 1")
        plots.mho(ax, 1.2 * line, color=plots.ORANGE, ls="--", label="zone 2")
        plots.locus(ax, [z], "o", color=plots.RED, ms=7, label="V/I")
        ax.set_xticks(range(-30, 51, 5))
        ax.set_yticks(range(-5, 66, 5))
        ax.tick_params(labelsize=9)

    panel = Panel("Resistance (Ω)", "Reactance (Ω)", (-30, 50), (-5, 65), equal=True)
    return Problem(
        f"An unloaded line of {km} km has 10 + j50 Ω in all, and is fed from the relay's end only. "
        "A three-phase fault has the same resistance in each phase. The dot is the impedance "
        "that the relay measures, in primary ohms.",
        Part(
            "How far away is the fault?",
            km * x / 50,
            "km",
            "The relay measures $mZ_{L1} + R_F$. A resistance moves the dot sideways only, so the "
            f"reactance still tells the distance. It reads {x} Ω of the line's 50, and "
            f"{x / 50:g} × {km} = {say(km * x / 50)} km.",
            slips={"The size of V/I includes the fault's resistance.": km * abs(z) / abs(line)},
            share=0.03,
        ),
        Part(
            "What is the fault's resistance?",
            r - x / 5,
            "Ω",
            f"The dot has {r} Ω of resistance. The conductors as far as the fault account for "
            f"{x / 50:g} × 10 = {x / 5:g} Ω, which leaves {say(r - x / 5)} Ω.",
            slips={"Some of that resistance belongs to the line.": r},
            within=0.9,
        ),
        Choose(
            "What does the relay do, if the fault persists?",
            outcomes,
            outcomes[outside],
            "The fault is within zone 1's 80% of the line, but the relay knows only the dot, "
            f"which lies {where}. {outcomes[outside]}.",
            slips={"Go by where the dot is, not where the fault is.": outcomes[0]}
            if outside
            else {"Where both zones see it, the faster one trips.": outcomes[1]},
        ),
        picture=Picture("A line, two mho circles and one dot.", diagram, panel, height=5.2),
    )


@problem("01.redundancy", "exam")
def redundancy(draw: Draw) -> Problem:
    miss, false = draw.between(1, 5, 0.5), draw.pick(0.4, 0.5, 0.8, 1.2, 2)
    battery = draw.pick(0.1, 0.2, 0.3, 0.5)
    draw.need(miss != false)
    p, q = miss / 100, false / 100
    both, either = 100 * p**2, 100 * (1 - (1 - q) ** 2)
    vote, shared = 100 * (3 * p**2 - 2 * p**3), battery + (1 - battery / 100) * both
    draw.need(both > 0.06 * battery)
    return Problem(
        f"A type of relay misses {miss:g}% of the faults in its zone, and trips for {false:g}% of "
        "those just outside. Separate relays go wrong independently. Give each answer as a "
        "percentage of the faults concerned.",
        Part(
            "Two are fitted, and either can trip. How often is an outside fault tripped?",
            either,
            "%",
            f"The pair is secure only if both hold back, so it trips with probability "
            f"1 − {1 - q:g}². That all but doubles the risk, to {say(either)}%.",
            slips={"That needs both to be wrong, but one is enough to trip.": 100 * q**2},
        ),
        Part(
            f"The two share a battery, which is dead for {battery}% of faults whatever the state "
            "of the relays. How often is a fault in the zone missed?",
            shared,
            "%",
            f"With a live battery both must miss, which has the probability {p:g}², or "
            f"{say(both)}%. A dead one defeats both at once, and no duplication of relays helps: "
            f"{battery} + {1 - battery / 100:g} × {say(both)} = {say(shared)}%.",
            slips={
                "A dead battery misses the fault, however good the relays.": both,
                "The battery is shared, so its failure is not squared.": (miss + battery) ** 2
                / 100,
            },
        ),
        Part(
            "Instead three are fitted, with a perfect supply, and two must agree to trip. How "
            "often is a fault in the zone missed?",
            vote,
            "%",
            "The vote fails if exactly two miss, which can happen in three ways, or if all do: "
            f"3 × {p:g}² × {1 - p:g} + {p:g}³, which is {say(vote)}%.",
            slips={"There are three ways to choose the two that miss.": both},
        ),
    )


@problem("01.pickup_and_delay", "design")
def pickup_and_delay(draw: Draw) -> Problem:
    load, tree = draw.between(400, 800, 100), draw.between(1200, 2000, 100)
    outside, lasts = tree + draw.between(300, 600, 100), draw.between(60, 140, 20)
    margin = draw.pick(40, 60, 80)
    low, high, wait = 1.25 * load, tree / 1.5, lasts + margin
    draw.need(high - low >= 150)
    middle = 50 * round((low + high) / 100)
    settings = [(middle, wait + 20), (middle, lasts + 20), (outside + 200, 0), (load, wait + 20)]
    good, hasty, blind, touchy = (f"{amperes} A and {ms} ms" for amperes, ms in settings)

    def readings(ax: Axes) -> None:
        ax.plot([0, 20, 200], [200, tree, tree], label="tree on our line")
        ax.stairs(
            [200, outside, 200],
            [0, 20, 20 + lasts, 200],
            baseline=None,
            color=plots.ORANGE,
            lw=1.8,
            ls="--",
            label="fault on the next bus",
        )
        ax.plot([0, 200], [load, load], ":", color=plots.GREEN, lw=2.5, label="heaviest load")
        ax.set_xticks(range(0, 201, 20))
        ax.set_yticks(range(0, 2801, 200))
        ax.set_yticks(range(100, 2801, 200), minor=True)
        ax.grid(which="minor", color="#F0F0F0")

    return Problem(
        "The figure shows what an overcurrent element reads in three cases. It must trip for the "
        "tree, with a current of at least 1.5 times its pickup. Its pickup must be at least 1.25 "
        "times the heaviest load. If it picks up for the fault on the next bus, which other "
        f"relays clear, its delay must outlast that pickup by at least {margin} ms.",
        Part(
            "What is the highest pickup that is dependable?",
            high,
            "A",
            f"The tree draws {tree} A, and {tree}/1.5 = {say(high)} A.",
            slips={"The margin must put the pickup below the tree's current.": 1.5 * tree},
            share=0.04,
        ),
        Part(
            "What is the shortest delay that is then secure?",
            wait,
            "ms",
            f"The bus fault draws {outside} A, more than the tree, so no pickup can exclude it and "
            f"only time can. It is seen from 20 to {20 + lasts} ms, and {lasts} + {margin} = "
            f"{wait} ms.",
            slips={
                "That only equals the pickup's length. Add the margin.": lasts,
                "The timer starts at the pickup, not at the edge of the figure.": wait + 20,
            },
            within=6,
        ),
        Choose(
            "Which pickup and delay meet all three rules?",
            draw.shuffled([good, hasty, blind, touchy]),
            good,
            f"Load is steady, so only the pickup can exclude it: at least 1.25 × {load} = "
            f"{low:g} A. Between that and {say(high)} A, with {wait} ms or more, there is only "
            f"{good}.",
            slips={
                "That leaves too little time in hand for the bus fault.": hasty,
                "That is secure, but it never sees the tree.": blind,
                "No delay outlasts a steady load.": touchy,
            },
        ),
        picture=Picture(
            "Two steady currents, and a larger one that lasts only a short while.",
            readings,
            Panel("Time (ms)", "Primary current (A RMS)", (0, 200), (0, 2800)),
            height=4.6,
        ),
    )


@problem("01.zone_reach", "design")
def zone_reach(draw: Draw) -> Problem:
    ohms, rated, vt = draw.between(24, 60, 4), draw.pick(800, 1200, 1600), draw.pick(1200, 2000)
    vt_low, ct_high, data = draw.between(2, 8), draw.between(3, 10), draw.between(3, 12)
    exact = (1 - data / 100) * (1 - vt_low / 100) / (1 + ct_high / 100)
    reaches = (70, 75, 80, 85, 90)
    draw.need(0.76 < exact < 0.9 and all(abs(100 * exact - each) > 0.7 for each in reaches))
    best = max(each for each in reaches if each < 100 * exact)
    seen, setting = 100 * draw.kept(exact), best / 100 * ohms * rated / 5 / vt
    return Problem(
        f"A line is listed as {ohms} Ω, primary, but its true impedance may be {data}% less. "
        f"During a fault the relay may read its voltage {vt_low}% low and its current {ct_high}% "
        f"high. The CT is {rated}:5 and the VT's ratio is {vt}. Zone 1 has no deliberate delay, "
        "so it must never see a fault just beyond the far bus.",
        Part(
            "What is the least impedance that the relay could measure for that fault, as a "
            "percentage of the listed value?",
            seen,
            "%",
            "The fault is one whole line away, and all three errors make V/I smaller: "
            f"100 × {1 - data / 100:g} × {1 - vt_low / 100:g}/{1 + ct_high / 100:g} = "
            f"{say(seen)}%.",
            slips={"A current that reads high makes V/I smaller.": seen * (1 + ct_high / 100) ** 2},
            within=0.7,
        ),
        Choose(
            "Which is the longest secure reach for zone 1?",
            [f"{each}%" for each in reaches],
            f"{best}%",
            f"A reach above {say(seen)}% could trip for the neighbour's fault. A needlessly short "
            f"one leaves more of the line to wait for zone 2. So take {best}%.",
            slips={"The outside fault could appear inside that reach.": f"{best + 5}%"},
        ),
        Part(
            "What is that reach in secondary ohms?",
            setting,
            "Ω",
            f"It is {best / 100 * ohms:g} Ω, primary. The relay gets volts divided by {vt} and "
            f"amperes divided by {rated // 5}, so multiply by {rated // 5}/{vt}: {say(setting)} Ω.",
            slips={
                "The ratios are the wrong way up.": best / 100 * ohms * vt * 5 / rated,
                "That is in primary ohms.": best / 100 * ohms,
            },
        ),
    )
