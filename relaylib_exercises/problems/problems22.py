"""Problems for chapter 22: distance under difficulty."""

import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import unguessable

SECOND_SITTING = ["blown_fuses", "swing_centre", "fuse_margin", "blinder_timer", "safety_grounds"]


@problem("22.secure_reach", "drill")
@unguessable
def secure_reach(draw: Draw) -> Problem:
    km, source = draw.between(10, 40, 5), draw.between(40, 120, 10)
    kappa, line = draw.pick(0.03, 0.04, 0.05), 0.5 * km
    draw.need(0.22 < kappa * source / line < 0.6)
    sir = draw.kept(source / line)
    reach = 100 * (1 - kappa * sir)
    return Problem(
        f"A line of {km} km has 0.5 Ω/km, and the source behind its relay is {source} Ω. The "
        "CVT's transient pulls the reading of a fault at $m$ down to "
        rf"$m - \kappa\,\mathrm{{SIR}}$, with κ = {kappa}.",
        Part(
            "Allowing no other margin, what is the longest zone 1, as a percentage of the line, "
            "that does not trip for the far bus?",
            reach,
            "%",
            f"The line is {line:g} Ω, so the SIR is {source}/{line:g} = {say(sir)}. The far bus, "
            f"at m = 1, dips by {kappa} × {say(sir)} = {say(kappa * sir)} of the line. Zone 1 "
            f"must end below the dip, at {say(reach)}%.",
            slips={
                "That is the depth of the dip. The zone may have what is left.": 100 - reach,
                "The SIR compares ohms with ohms, not with kilometres.": 100 - 50 * kappa * sir,
            },
        ),
    )


@problem("22.last_volts", "drill")
@unguessable
def last_volts(draw: Draw) -> Problem:
    sir, percent = draw.between(6, 30, 2), draw.between(70, 85, 5)
    reach = percent / 100
    at_bus, at_reach = 66.4 / (1 + sir), 66.4 * reach / (reach + sir)
    gap = draw.kept(at_bus) - draw.kept(at_reach)
    return Problem(
        "A relay has 66.4 V secondary on each phase before a fault. Its line is fed from its own "
        f"end alone, with an SIR of {sir}, and zone 1 reaches {percent}%. All impedances have the "
        "same angle.",
        Part(
            "By how much does the relay's phase voltage differ between a solid three-phase fault "
            "at the reach point and one on the far bus?",
            gap,
            "V",
            "Source and line divide the EMF, so a fault at m leaves m/(m + SIR) of it. The far "
            f"bus gives 66.4/{1 + sir} = {say(at_bus)} V, and the reach point 66.4 × "
            f"{reach:g}/{reach + sir:g} = {say(at_reach)} V. The whole decision rests on "
            f"{say(gap)} V.",
            slips={
                "A weak source leaves the line only a small share of the EMF.": 66.4 * (1 - reach)
            },
            share=0.03,
        ),
    )


@problem("22.ringing", "drill")
@unguessable
def ringing(draw: Draw) -> Problem:
    f0, line, source = draw.pick(50, 60), draw.between(60, 140, 20), draw.between(15, 45, 5)
    degree, place = draw.between(30, 60, 5), draw.pick(70, 80, 90)
    xc, loop = degree * line / 100, source + place * line / 100
    hertz = f0 * math.sqrt(xc / loop)
    return Problem(
        f"A {f0} Hz line has a reactance of {line} Ω, and a series capacitor at its middle "
        f"compensates {degree}% of that. It is fed from one end, through {source} Ω. Neglect "
        "resistance, and let the capacitor stay in circuit.",
        Part(
            f"At what frequency does a three-phase fault at {place}% of the line ring?",
            hertz,
            "Hz",
            f"The capacitor is {xc:g} Ω. It resonates with all the inductance in the loop, which "
            f"is {source} + {loop - source:g} = {loop:g} Ω. The two reactances become equal at "
            f"{f0} × √({xc:g}/{loop:g}) = {say(hertz)} Hz.",
            slips={
                "The source's inductance is in the loop too.": f0 * math.sqrt(degree / place),
                "One reactance falls as the other rises, so take a square root.": f0 * xc / loop,
            },
        ),
    )


@problem("22.inverter", "drill")
@unguessable
def inverter(draw: Draw) -> Problem:
    mva, kv, ct = draw.between(60, 200, 20), draw.pick(138, 230), draw.pick(1200, 1600, 2000)
    k2, v2 = draw.pick(1.5, 2, 2.5), draw.between(0.08, 0.2, 0.02)
    rated = draw.kept(1000 * mva / (math.sqrt(3) * kv))
    amperes = 3 * k2 * v2 * rated / (ct / 5)
    return Problem(
        f"The only source behind a {kv} kV relay is an inverter plant of {mva} MVA. It is "
        f"programmed to give $|I_2| = K_2|V_2|$, per unit of its rating, with $K_2$ = {k2}. A "
        f"fault gives it {v2:g} pu of negative-sequence voltage, and it stays within its current "
        f"limit. The CTs are {ct}:5.",
        Part(
            "How much $3I_2$ does the directional element get, in secondary amperes?",
            amperes,
            "A",
            f"Rated current is {mva} MVA/(√3 × {kv} kV) = {say(rated)} A. The program, and no "
            f"impedance, sets $I_2$ at {k2 * v2:g} of that. Three times as much, through a ratio "
            f"of {ct // 5}, is only {say(amperes)} A.",
            slips={
                "That is I2. The element's pickup is on three times that.": amperes / 3,
                "Rated current is S/(√3·V), with V between lines.": amperes * math.sqrt(3),
            },
        ),
    )


@problem("22.blown_fuses", "drill")
@unguessable
def blown_fuses(draw: Draw) -> Problem:
    healthy, left = draw.between(62, 70), draw.between(8, 26, 2)
    lost = healthy - left
    return Problem(
        f"A relay has a balanced {healthy} V on each phase, until phase a's fuse blows. Other "
        f"burdens on the same wiring then feed {left} V back into that input, at phase a's usual "
        "angle. Phases b and c do not change.",
        Part(
            "How much negative-sequence voltage, $|V_2|$, does the relay measure?",
            lost / 3,
            "V",
            f"The relay has a balanced set, less {healthy} - {left} = {lost} V in phase a alone. "
            "The balanced set has no negative sequence, and a voltage in one phase is shared "
            f"equally among the three sequences. So there is {lost}/3 = {say(lost / 3)} V.",
            slips={"That is 3V2.": lost, "Phase a has not lost all of its voltage.": healthy / 3},
        ),
        Part(
            "How much positive-sequence voltage, $|V_1|$, is left?",
            healthy - lost / 3,
            "V",
            "The positive sequence loses its third too, which leaves "
            f"{healthy} - {say(lost / 3)} = {say(healthy - lost / 3)} V.",
            slips={"What is fed back into phase a counts too.": 2 * healthy / 3},
        ),
    )


@problem("22.sir_diagram", "exam")
@unguessable
def sir_diagram(draw: Draw) -> Problem:
    percent, sir = draw.pick(50, 55, 60, 65), draw.pick(8, 10, 12, 14, 16)
    over = draw.between(20, 50, 5)
    reach = percent / 100
    draw.need(0.012 < reach * over / 100 / sir < 0.045 and reach * (100 + over) < 98)
    kappa = draw.kept(reach * over / 100 / sir)
    most = 0.2 / kappa

    def diagram(ax: Axes) -> None:
        for ratio, quickest, style in (1, 15, "--"), (sir, 22, "-"):
            places = np.linspace(0, 100 + over * ratio / sir, 40)
            ms = quickest + (28 - quickest) * (places / places[-1]) ** 3
            ax.plot(places, ms, style, marker="o", markevery=[-1], label=f"SIR {ratio}")
        ax.set_xticks(range(0, 161, 10))
        ax.set_xticks(range(0, 161, 5), minor=True)
        ax.grid(which="minor")

    return Problem(
        f"The figure is the SIR diagram of a zone 1 that was set to {percent}% of its line and "
        "fed by a CVT. Each curve ends at the farthest fault that trips. The SIR is defined "
        "against the whole line. Take the lowest reading of a fault at $m$ to be "
        rf"$m - \kappa\,\mathrm{{SIR}}$.",
        Part(
            f"What is the transient overreach at an SIR of {sir}, as a percentage of the reach?",
            over,
            "%",
            f"The curve ought to stop at 100% of the reach, and runs on to {100 + over}%. The "
            f"overreach is the excess, {over}%.",
            slips={"That is where the curve ends. The overreach is the excess.": 100 + over},
            within=2,
        ),
        Part(
            "Estimate κ.",
            kappa,
            "",
            f"The farthest fault dips just to the reach, so the dip is {over}% of {reach:g}, or "
            f"{say(reach * over / 100)} of the line. Dividing by the SIR of {sir} gives "
            f"{say(kappa)}.",
            slips={"The axis is in per cent of the reach, but m is of the line.": kappa / reach},
            share=0.08,
        ),
        Part(
            "Up to what SIR would a zone 1 of 80% be secure for a fault on the far bus?",
            most,
            "",
            "The far bus may dip by 1 - 0.8 = 0.2 of the line, so the SIR may be "
            f"0.2/{say(kappa)} = {say(most)}.",
            slips={"The dip has only to cross the margin, not the whole zone.": 4 * most},
            share=0.08,
        ),
        picture=Picture(
            "Operate time against fault position for two SIRs. One curve runs well past the reach.",
            diagram,
            Panel("Fault position (% of reach)", "Operate time (ms)", (0, 160), (10, 32)),
        ),
    )


@problem("22.hold", "exam")
@unguessable
def hold(draw: Draw) -> Problem:
    line, times, design = draw.between(1.5, 5, 0.5), draw.pick(2.5, 3, 3.5), draw.between(3, 6)
    sir, place = draw.pick(1, 2, 8, 12), draw.pick(0.1, 0.2, 0.3, 0.9)
    volts = draw.kept(66.4 / (1 + design))
    amperes = 3 * volts / (line * (2 + times))
    v, i = 66.4 * place / (place + sir), 3 * 66.4 / (line * (2 + times) * (place + sir))
    low, high = v < 66.4 / (1 + design), place + sir < 1 + design
    draw.need(abs(v * (1 + design) / 66.4 - 1) > 0.1)
    options = [
        "It is held",
        "It is free: the current is high, though the voltage is low",
        "It is free: the voltage is not low",
    ]
    right = options[2 if not low else int(high)]
    return Problem(
        f"A line has $|Z_{{L1}}|$ = {line:g} Ω and $|Z_{{L0}}|$ = {line * times:g} Ω secondary, "
        "and the rated phase voltage is 66.4 V. Zone 1 is held when a phase has low voltage "
        "without high current. The thresholds are what a solid ground fault on the far bus would "
        f"give at a design SIR of {design}. The line is fed from one end, with no load. All "
        "angles are equal, and the source has the same $Z_0/Z_1$ as the line.",
        Part(
            "Find the voltage threshold.",
            volts,
            "V",
            f"Source and line divide the voltage as {design} to 1, so the relay keeps "
            f"66.4/{1 + design} = {say(volts)} V.",
            slips={"The line's own impedance is part of the divider.": 66.4 / design},
        ),
        Part(
            "Find the current threshold.",
            amperes,
            "A",
            f"A ground fault's current meets $(2Z_{{L1}} + Z_{{L0}})/3$ = "
            f"{say(line * (2 + times) / 3)} Ω, so {say(volts)} V drives {say(amperes)} A.",
            slips={"The current returns through the ground, so ZL0 counts too.": volts / line},
        ),
        Choose(
            f"Today the SIR is {sir}, and a solid AG fault lies at {place} of the line. Judging "
            "by phase a, what happens to zone 1?",
            options,
            right,
            f"The voltage is 66.4 × {place}/{place + sir:g} = {say(v, 3)} V, and it drives "
            f"{say(i, 3)} A through {place} of the line's loop. The hold needs both to be under "
            f"their thresholds. {right}.",
        ),
    )


@problem("22.neighbour", "exam")
@unguessable
def neighbour(draw: Draw) -> Problem:
    z1, times = draw.between(10, 40, 10), draw.pick(2.5, 3, 3.5, 4)
    coupling, place = draw.pick(0.4, 0.5, 0.6, 0.7), draw.pick(0.6, 0.7, 0.8, 0.9)
    k0, k0m = (times - 1) / 3, times * coupling / 3
    weight, share = draw.kept(k0m / (1 + k0)), draw.kept(place / (2 - place))
    long, short = place * (1 + weight * share), 1 - weight * coupling
    return Problem(
        f"Two like circuits join S to R, and the only source is behind S. Each has $Z_{{L1}}$ = "
        f"{z1} Ω and $Z_{{L0}}$ = {z1 * times:g} Ω, and their zero-sequence mutual impedance is "
        f"{z1 * times * coupling:g} Ω, all at one angle. There is no load. Our relay at S has the "
        "right $k_0$, but no mutual compensation. Give its AG readings per unit of the line.",
        Part(
            f"With both circuits in service, what does it read for a solid AG fault at {place} of "
            "our circuit?",
            long,
            "pu",
            f"Here $k_0$ = {say(k0)} and $k_{{0M}} = Z_{{0M}}/(3Z_{{L1}})$ = {say(k0m)}. Since "
            f"$I_a = 3I_0$, the reading is $m(1 + w\\,I_{{0M}}/I_0)$, with "
            f"$w = k_{{0M}}/(1 + k_0)$ = {say(weight)}. The path by the neighbour is "
            f"{2 - place:g} lines long, so $I_{{0M}}/I_0$ = {place}/{2 - place:g} = {say(share)}, "
            f"and the relay reads {say(long)} pu.",
            slips={
                "The circuits share equally only for a fault on bus R.": place * (1 + weight),
                "A current in our own direction adds to the drop.": place * (1 - weight * share),
            },
        ),
        Part(
            "The neighbour is switched out, and grounded at both ends. What does our relay read "
            "for a solid AG fault on bus R?",
            short,
            "pu",
            f"The neighbour is now a shorted turn, with $I_{{0M}}/I_0 = -Z_{{0M}}/Z_{{L0}}$ = "
            f"-{coupling}. The reading is 1 - {say(weight)} × {coupling} = {say(short)} pu.",
            slips={"The induced current flows against ours.": 2 - short},
        ),
    )


@problem("22.capacitor", "exam")
@unguessable
def capacitor(draw: Draw) -> Problem:
    line, before = draw.pick(80, 100, 120), draw.between(30, 60, 10)
    xc, reach = draw.between(20, 60, 10), draw.between(25, 55, 5)
    draw.need(before - xc < reach < line - xc - 5 and xc <= 0.6 * line and xc != before)
    farthest = 100 * (reach + xc) / line

    def plane(ax: Axes) -> None:
        path = np.array([0, before, before, line]) * (0.1 + 1j) - [0, 0, 1j * xc, 1j * xc]
        plots.locus(ax, path, "o-")
        for name, z in ("S", path[0]), ("R", path[-1]):
            ax.annotate(name, (z.real, z.imag), (8, -12), textcoords="offset points")
        ax.set_yticks(range(-40, 111, 10))

    return Problem(
        "The figure shows the steady impedance that the relay at S measures, as a solid "
        "three-phase fault moves along a line from S to R. The line has one series capacitor, "
        "which is never bypassed. Zone 1 is a quadrilateral whose top is a level line at X = "
        f"{reach} Ω. All ohms are primary.",
        Part(
            "What is the line's own inductive reactance?",
            line,
            "Ω",
            f"The path drops straight down by {xc} Ω as the fault passes the capacitor. Bus R "
            f"appears at {line - xc} Ω, after that subtraction, so the line itself has {line} Ω.",
            slips={"That is what is left after the capacitor's subtraction.": line - xc},
            within=3,
        ),
        Part(
            "What is the degree of compensation?",
            100 * xc / line,
            "%",
            f"It is the capacitor's reactance over the line's: {xc}/{line} = "
            f"{say(100 * xc / line)}%.",
            slips={"Divide by the reactance of the line alone.": 100 * xc / (line - xc)},
            within=2,
        ),
        Part(
            "How far along the line is the farthest fault that settles below the top of zone 1?",
            farthest,
            "%",
            f"Beyond the capacitor the relay sees {line}m - {xc} Ω. That reaches {reach} Ω at m = "
            f"{reach + xc}/{line}, or {say(farthest)}%.",
            slips={"That is the reach with the capacitor bypassed.": 100 * reach / line},
            within=2,
        ),
        picture=Picture(
            "A path in the R-X plane that climbs, drops vertically, and climbs again.",
            plane,
            Panel("R (Ω)", "X (Ω)", (-1, 14), (-40, 110)),
            height=4.4,
        ),
    )


@problem("22.swing_centre", "exam")
@unguessable
def swing_centre(draw: Draw) -> Problem:
    line, remote = draw.between(20, 50, 5), draw.between(30, 70, 5)
    old, new = draw.between(4, 10, 2), draw.between(30, 80, 5)
    before, after = ((line + remote - source) / 2 / line for source in (old, new))
    draw.need(
        before > 1.05 and after > 0.15 and abs(after - 0.8) > 0.04 and abs(after - 1.2) > 0.04
    )
    options = ["Zones 1 and 2", "Zone 2 alone", "Neither"]
    right = options[(after > 0.8) + (after > 1.2)]
    return Problem(
        f"A line of {line} Ω joins two grids with equal EMFs. The one beyond R is {remote} Ω. The "
        f"one behind our relay at S was {old} Ω, and is {new} Ω now that a power station has "
        "shut down. All impedances have one angle. The grids slip a pole.",
        Part(
            "Before it shut down, where did the swing cross the direction of the line, per unit "
            "of the line from S?",
            before,
            "pu",
            f"At 180° the voltage is zero halfway along the total of {old + line + remote} Ω. The "
            f"relay stands {old} Ω along it, so the crossing is {before * line:g} Ω ahead, or "
            f"{say(before)} pu.",
            slips={"That is measured from the EMF. The relay is at bus S.": before + old / line},
        ),
        Part(
            "Where does it cross now?",
            after,
            "pu",
            f"A weaker source draws the centre towards itself: {new + line + remote}/2 - {new} = "
            f"{after * line:g} Ω, or {say(after)} pu.",
            slips={"That is measured from the EMF. The relay is at bus S.": after + new / line},
        ),
        Choose(
            "Which of two plain mho circles does the swing now enter: zone 1 of 80%, or zone 2 of "
            "120%?",
            options,
            right,
            "The path cuts each circle's diameter at right angles, so it enters those that reach "
            f"past {say(after, 3)} pu. {right}.",
        ),
    )


@problem("22.fuse_margin", "exam")
@unguessable
def fuse_margin(draw: Draw) -> Problem:
    source, ct = draw.between(60, 180, 20), draw.pick(1200, 1600, 2000)
    volts, amperes = draw.between(6, 10), draw.pick(0.1, 0.15, 0.2)
    mva, k2, turns = draw.between(100, 250, 50), draw.pick(0.5, 1, 2), ct // 5
    ohms = source * turns / 2000
    rated = draw.kept(1000 * mva / (math.sqrt(3) * 230) / turns)
    least = amperes / rated / (volts / 66.4)
    draw.need(abs(least / k2 - 1) > 0.1 and least < 2.5 and volts / ohms > 1.5 * amperes)
    options = ["It may block", "It should only raise an alarm"]
    right = options[k2 < least]
    return Problem(
        f"A 230 kV relay has CTs of {ct}:5 and VTs of 2000:1, so rated phase voltage is 66.4 V. "
        f"It declares a blown fuse if $|V_2|$ is above {volts} V while $|I_2|$ is below "
        f"{amperes} A, both secondary. A real fault on its line gives just that threshold of "
        "$|V_2|$. Neglect load.",
        Part(
            f"The source behind the relay is a grid of {source} Ω primary in negative sequence. "
            "What secondary $|I_2|$ does the relay measure?",
            volts / ohms,
            "A",
            f"The source is {source} × {turns}/2000 = {ohms:g} Ω secondary. It has no "
            "negative-sequence EMF, so the current is just the voltage over that impedance: "
            f"{volts}/{ohms:g} = {say(volts / ohms)} A.",
            slips={"Refer the source's ohms to the secondary first.": volts / source},
        ),
        Part(
            f"Now the only source is an inverter of {mva} MVA, which gives $|I_2| = K_2|V_2|$ "
            "per unit of its rating. What is the least $K_2$ for which this fault is not taken "
            "for a fuse?",
            least,
            "",
            f"Rated current is {mva} MVA/(√3 × 230 kV × {turns}) = {say(rated)} A secondary. The "
            f"relay must see {say(amperes / rated)} pu of current at {volts}/66.4 = "
            f"{say(volts / 66.4)} pu of voltage, and their ratio is {say(least)}.",
            slips={"Put the current, too, in per unit of the rating.": amperes * 66.4 / volts},
        ),
        Choose(
            f"The plant is programmed with $K_2$ = {k2}. Judging by this fault, and with no "
            "further margin, what may the fuse test do?",
            options,
            right,
            f"Below a gain of {say(least, 3)} the test would block the relay during a real "
            f"fault, and the plant has {k2}. {right}.",
        ),
    )


@problem("22.third_terminal", "design")
@unguessable
def third_terminal(draw: Draw) -> Problem:
    za, zb = draw.between(6, 16, 2), draw.between(8, 20, 2)
    source, other, onward = draw.between(6, 24, 2), draw.between(15, 40, 5), draw.between(20, 60, 5)
    exact = 1.2 * (za + zb * (1 + (source + za) / other))
    limit = za + zb + 0.8 * onward
    draw.need(abs(exact / limit - 1) > 0.05)
    infeed = draw.kept((source + za) / other)
    seen = za + zb * (1 + infeed)
    beyond = 100 * (1.2 * draw.kept(seen) - za - zb) / onward
    options = ["It may keep the usual delay", "It must wait for the next line's zone 2"]
    right = options[exact > limit]
    return Problem(
        f"A line is tapped. From S to the tap is {za} Ω, and from the tap to R is {zb} Ω. The "
        f"source behind S is {source} Ω. From the tap back through terminal C and its source is "
        f"{other} Ω. The EMFs are equal, and so are all angles. Beyond R, which has no source, "
        f"runs a line of {onward} Ω whose zone 1 covers 80% of it. Consider solid three-phase "
        "faults.",
        Part(
            "With C closed, what impedance does S measure for a fault on bus R?",
            seen,
            "Ω",
            "The currents divide inversely as the impedances behind the tap, so $I_C/I_S$ = "
            f"{source + za}/{other} = {say(infeed)}. Both flow beyond the tap, and S sees {za} + "
            f"{zb} × {say(1 + infeed)} = {say(seen)} Ω.",
            slips={
                "The lower impedance gives the larger current.": za + zb * (1 + 1 / infeed),
                "C's current flows only beyond the tap.": (za + zb) * (1 + infeed),
            },
        ),
        Part(
            "Zone 2 is set to 1.2 times that. With C open, what percentage of the next line's "
            "length does it reach beyond R?",
            beyond,
            "%",
            f"The setting is {say(1.2 * seen)} Ω. With no infeed, ohms are true again, and our "
            f"own line takes {za + zb} of them. The rest, over {onward} Ω, is {say(beyond)}%.",
            slips={"Our own line uses up part of the reach.": 120 * seen / onward},
        ),
        Choose(
            "What does that mean for our zone 2's timer?",
            options,
            right,
            "The usual delay grades only with instantaneous trips, which end at 80% of the next "
            f"line. We reach {say(beyond, 3)}%. {right}.",
        ),
    )


@problem("22.blinder_timer", "design")
@unguessable
def blinder_timer(draw: Draw) -> Problem:
    total, inner = draw.between(16, 36, 4), draw.between(2, 4)
    outer, timer = inner + draw.between(3, 6), draw.pick(30, 40, 50)
    study = draw.pick(1.5, 2, 2.5, 3)
    angles = [2 * math.degrees(math.atan(total / 2 / ohms)) for ohms in (outer, inner)]
    draw.need(abs((angles[1] - angles[0]) / (0.36 * timer) / study - 1) > 0.1)
    first, second = draw.kept(angles[0]), draw.kept(angles[1])
    fastest = (second - first) / (0.36 * timer)
    options = ["Keep the settings", "Move the outer blinder out", "Lengthen the timer"]
    right = options[study > fastest]
    return Problem(
        f"Two equal EMFs are joined by a total of {total} Ω secondary, all at one angle. A relay "
        f"between them has blinders parallel to its line, {inner} Ω and {outer} Ω to each side of "
        f"it, measured at right angles. It blocks if the impedance takes more than {timer} ms "
        "from the outer to the inner. The angle δ between the EMFs grows steadily from zero.",
        Part(
            "At what δ does the impedance reach the outer blinder?",
            angles[0],
            "°",
            f"The locus is ({total}/2)·cot(δ/2) from the line. That is {outer} Ω when tan(δ/2) = "
            f"{total // 2}/{outer}, so δ = {say(angles[0])}°.",
            slips={
                "That is half of the angle.": angles[0] / 2,
                "The locus starts from the middle of the total impedance, so halve it.": 2
                * math.degrees(math.atan(total / outer)),
            },
        ),
        Part(
            "What is the highest slip frequency that is blocked?",
            fastest,
            "Hz",
            f"In the same way the inner blinder is reached at {say(second)}°. The swing may turn "
            f"through {say(second - first)}° in {timer} ms, and at 360° a turn that is "
            f"{say(fastest)} Hz.",
            slips={"The slip turns δ itself, and not δ/2.": fastest / 2},
            share=0.06,
        ),
        Choose(
            f"A stability study finds slips of up to {study} Hz. The load is far away. What do "
            "you do?",
            options,
            right,
            f"The settings serve up to {say(fastest, 3)} Hz. If that is too little, the swing "
            "needs farther to travel, for a longer timer would lower the limit. "
            f"The study asks for {study} Hz. {right}.",
        ),
    )


@problem("22.safety_grounds", "design")
@unguessable
def safety_grounds(draw: Draw) -> Problem:
    mva, ct = draw.between(150, 450, 50), draw.pick(1200, 1600, 2000)
    source, line = draw.between(25, 70, 5), draw.between(10, 40, 5)
    turns = ct // 5
    load, fault = 1000 * mva / (math.sqrt(3) * 230), 230e3 / math.sqrt(3) / (source + line)
    least, most = 1.2 * load / turns, fault / turns / 1.5
    names = {amperes: f"{amperes} A" for amperes in (2, 3, 4, 5, 6)}
    sound = [name for amperes, name in names.items() if least < amperes < most]
    draw.need(len(sound) == 1 or least > 1.03 * most)
    draw.need(all(abs(x / edge - 1) > 0.03 for x in names for edge in (least, most)))
    right = sound[0] if sound else "None of them"
    return Problem(
        f"A 230 kV line of {line} Ω has its VTs on the line side, so its mho is blind if it is "
        "closed onto safety grounds. A switch-onto-fault element must pick up at no less than "
        f"1.2 times the heaviest load, which is {mva} MVA. Solid three-phase grounds anywhere on "
        "the line must give it 1.5 times its pickup, with the far breaker open. The source is "
        f"{source} Ω at its weakest, at the line's angle, and the CTs are {ct}:5.",
        Part(
            "What is the lowest pickup allowed, in secondary amperes?",
            least,
            "A",
            f"The load is {mva} MVA/(√3 × 230 kV) = {say(load)} A, so the pickup is at least 1.2 "
            f"× {say(load)}/{turns} = {say(least)} A.",
            slips={"That is the load itself, with no margin.": least / 1.2},
        ),
        Part(
            "What is the highest?",
            most,
            "A",
            f"Grounds at the far end give the least current: 132.8 kV/{source + line} Ω = "
            f"{say(fault)} A. The pickup is at most {say(fault)}/({turns} × 1.5) = {say(most)} A.",
            slips={
                "The grounds may be at the far end of the line.": most * (1 + line / source),
                "The phase voltage drives the current.": most * math.sqrt(3),
            },
        ),
        Choose(
            "Which setting meets both rules?",
            [*names.values(), "None of them"],
            right,
            f"It must be above {say(least, 3)} A and below {say(most, 3)} A. "
            + (
                f"Only {right} is."
                if sound
                else "Nothing is: current alone cannot tell this fault from load, and the "
                "low-voltage check must do it."
            ),
        ),
    )
