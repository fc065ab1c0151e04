"""Problems for chapters 33 and 33b: power swings and wide-area protection."""

import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import unguessable

SECOND_SITTING = ["who_lost_it", "shedding", "vote", "calling_it"]


def _angle_at(aside: float, total: float) -> float:
    """Degrees between equal EMFs when the impedance is `aside` to the right of the line."""
    return 2 * math.degrees(math.atan2(total / 2, aside))


@problem("33.seen", "drill")
@unguessable
def seen(draw: Draw) -> Problem:
    source, line, remote = (
        draw.between(10, 30, 5),
        draw.between(40, 80, 10),
        draw.between(10, 40, 5),
    )
    delta, total = draw.pick(50, 60, 70, 80, 100, 110, 120, 130), source + line + remote
    z = complex(total / 2 / math.tan(math.radians(delta / 2)), total / 2 - source)
    return Problem(
        f"Two equal EMFs are joined by pure reactances: {source} Ω behind the relay at S, a line "
        f"of {line} Ω, and {remote} Ω beyond it. In a swing, the EMF behind S leads by {delta}°.",
        Part(
            "What positive-sequence impedance does the relay measure, as R + jX?",
            z,
            "Ω",
            f"The path crosses the total of {total} Ω at its middle, which is X = {z.imag:g} Ω "
            "from the relay. Power flows into the line, so the point lies to the right, at R = "
            f"{total / 2:g} cot({delta / 2:g}°) = {say(z.real)} Ω. That is {say(z)} Ω.",
            slips={
                "The relay is at bus S, not at the EMF.": z + 1j * source,
                "The leading end exports, so it sees a positive resistance.": -z.conjugate(),
            },
        ),
    )


@problem("33.centre_voltage", "drill")
@unguessable
def centre_voltage(draw: Draw) -> Problem:
    volts, lag, line = draw.between(0.55, 0.85, 0.05), draw.between(20, 45, 5), draw.pick(80, 85)
    centre = draw.kept(volts * math.sin(math.radians(line - lag)))
    delta = 2 * math.degrees(math.acos(centre))
    return Problem(
        f"During a swing between two EMFs of 1 pu, a relay measures {volts:g} pu of voltage, and "
        f"a current that lags it by {lag}°. Every impedance in the system has an angle of {line}°.",
        Part(
            "Find the swing-centre voltage.",
            centre,
            "pu",
            f"The impedance is {line - lag}° off the line, so it lies |Z| sin({line - lag}°) to "
            f"the side. Multiplying by the current turns |Z| into the voltage: {volts:g} × "
            f"sin({line - lag}°) = {say(centre)} pu.",
            slips={"That takes the line's angle to be 90°.": volts * math.cos(math.radians(lag))},
        ),
        Part(
            "How far apart are the EMFs?",
            delta,
            "°",
            "The centre's voltage is cos(δ/2), whatever the sources' impedances. So δ = 2 "
            f"arccos({say(centre)}) = {say(delta)}°.",
            slips={"That is the angle from one EMF to the centre.": delta / 2},
        ),
    )


@problem("33.who_lost_it", "drill")
@unguessable
def who_lost_it(draw: Draw) -> Problem:
    schedule, extra = draw.between(600, 1200, 100), draw.between(150, 450, 50)
    bias, dip = draw.between(1500, 4000, 500), draw.between(0.04, 0.12, 0.02)
    own = bias * dip
    return Problem(
        f"A region is scheduled to import {schedule} MW. Suddenly it imports {schedule + extra} "
        f"MW, and the frequency settles {dip:g} Hz low. Its bias, which equals its own response "
        f"to frequency, is $B_f$ = -{bias} MW/Hz.",
        Part(
            r"Find its area control error, $\Delta P_{tie} - B_f\,\Delta f$, where "
            r"$\Delta P_{tie}$ is export above schedule.",
            -extra - own,
            "MW",
            f"More import is less export, so the first term is -{extra} MW. The region's own "
            f"governors and loads have found {bias} × {dip:g} = {own:g} MW more, which the tie "
            f"does not show. It has lost the sum of the two, and the error is {say(-extra - own)} "
            "MW.",
            slips={
                "Both the bias and the change of frequency are negative.": own - extra,
                "More import is a negative change of export.": extra - own,
            },
        ),
    )


@problem("33.vote", "drill")
@unguessable
def vote(draw: Draw) -> Problem:
    false, miss = draw.between(1, 6, 0.5), draw.between(1, 4, 0.5)
    q, m = false / 100, miss / 100
    parallel, voted = 1 - (1 - q) ** 3, 3 * q**2 - 2 * q**3
    missed = 100 * (3 * m**2 - 2 * m**3)
    return Problem(
        f"Each of a line's three relays trips falsely in {false:g}% of severe disturbances, and "
        f"misses {miss:g}% of faults, independently of the others. The control centre switches "
        "them from tripping in parallel to a vote of two out of three.",
        Part(
            "By what factor does that divide the chance of a false trip?",
            parallel / voted,
            "",
            f"In parallel one relay is enough: 1 - {1 - q:g}³ = {say(parallel)}. The vote needs "
            f"one of three pairs, or all three relays: $3q^2 - 2q^3$ = {say(voted, 3)}. The ratio "
            "is "
            f"{say(parallel / voted)}.",
            slips={"Any of three pairs can carry the vote.": parallel / q**2},
            share=0.03,
        ),
        Part(
            "What percentage of faults does the vote miss?",
            missed,
            "%",
            f"It fails when at least two relays do, so the same formula applies, with q = {m:g}. "
            f"That gives {say(missed)}%.",
            slips={"That is for tripping in parallel, where all three must fail.": 100 * m**3},
            share=0.03,
        ),
    )


@problem("33.equal_areas", "exam")
@unguessable
def equal_areas(draw: Draw) -> Problem:
    pm, after = draw.pick(0.6, 0.8, 1.0), draw.pick(1.4, 1.6, 1.8)
    before, inertia, f0 = after + draw.pick(0.4, 0.6, 0.8), draw.between(3, 8), draw.pick(50, 60)
    start, brink = draw.kept(math.asin(pm / before)), draw.kept(math.pi - math.asin(pm / after))
    cosine = math.cos(brink) + pm / after * (brink - start)
    critical, j = draw.kept(math.acos(cosine)), inertia / (math.pi * f0)
    ms = 1000 * math.sqrt(2 * j * (critical - start) / pm)

    def curves(ax: Axes) -> None:
        degrees = np.arange(181)
        ax.plot(degrees, before * np.sin(np.radians(degrees)), label="before the fault")
        ax.plot(degrees, after * np.sin(np.radians(degrees)), "-.", label="after clearing")
        plots.level(ax, pm, "turbine")
        ax.set(xticks=range(0, 181, 15), yticks=np.arange(15) / 5)

    return Problem(
        f"The figure shows the power that a {f0} Hz station with $H_G$ = {inertia} s can send to "
        "an infinite bus. A three-phase fault stops all export until it is cleared by opening a "
        "circuit. Neglect damping. Read the powers from the figure, and calculate the angles.",
        Part(
            "Beyond what angle can the rotor no longer be pulled back, once the fault is cleared?",
            math.degrees(brink),
            "°",
            f"The turbine gives {pm:g} pu, and the remaining network at most {after} pu. The "
            f"export falls below the turbine's power again at 180° less arcsin({pm:g}/{after}), "
            f"which is {say(math.degrees(brink))}°.",
            slips={
                "That is the new balance. The brink is the other crossing.": 180
                - math.degrees(brink),
                "Use the network that is left after clearing.": 180 - math.degrees(start),
            },
        ),
        Part(
            "Find the critical clearing angle.",
            math.degrees(critical),
            "°",
            f"The rotor starts at arcsin({pm:g}/{before:g}) = {say(start)} rad, and the brink is "
            f"{say(brink)} rad. Equal areas give "
            rf"$\cos\delta_c = \cos\delta_u + (P_m/P_{{max}})(\delta_u - \delta_0)$ = "
            f"{cosine:z.3f}, with the $P_{{max}}$ after clearing. The angle is "
            f"{say(math.degrees(critical))}°.",
        ),
        Part(
            "Find the critical clearing time.",
            ms,
            "ms",
            rf"With $J_G = 2H_G/\omega_0$ = {say(j)}, the rotor accelerates steadily at "
            f"$P_m/J_G$. To gain {say(critical - start)} rad it takes √(2 × {say(j)} × "
            f"{say(critical - start)}/{pm:g}) s, or {say(ms)} ms.",
            slips={
                "The rotor does not start from an angle of zero.": ms
                * math.sqrt(critical / (critical - start))
            },
        ),
        picture=Picture(
            "Two power-angle curves, and a level line for the turbine's power.",
            curves,
            Panel("δ (°)", "Power (pu)", (0, 180), (0, 2.8)),
            height=4.2,
        ),
    )


@problem("33.lingering", "exam")
@unguessable
def lingering(draw: Draw) -> Problem:
    source, line, remote = draw.between(15, 35, 5), draw.between(30, 50, 5), draw.between(10, 30, 5)
    reach, peak = line * draw.pick(2, 2.5, 3), draw.between(105, 125, 5)
    period, delay = draw.pick(2.4, 2.8, 3.2), draw.pick(0.8, 1.0, 1.2)
    total = source + line + remote
    centre = total / 2 - source
    aside = math.sqrt(centre * (reach - centre))
    entry = _angle_at(aside, total)
    draw.need(60 < entry < peak - 12)
    enters = period / math.pi * math.asin(math.sqrt((entry - 40) / (peak - 40)))
    inside = period - 2 * enters
    draw.need(abs(inside - delay) > 0.15)
    options = ["It trips the healthy line", "It resets in time"]
    right = options[inside < delay]

    def swing(ax: Axes) -> None:
        t = np.linspace(0, period, 321)
        ax.plot(t, 40 + (peak - 40) * np.sin(np.pi * t / period) ** 2)
        ax.set(xticks=np.arange(17) / 5, yticks=range(30, 131, 10))

    return Problem(
        "The figure shows a stable swing between equal EMFs. The impedances, all at one angle, "
        f"are {source} Ω behind the relay, {line} Ω of line and {remote} Ω beyond it. Zone 3 is a "
        f"plain mho circle through the origin, with a diameter of {reach:g} Ω along the line, and "
        "has no swing blocking.",
        Part(
            "At what angle between the EMFs does the impedance enter zone 3?",
            entry,
            "°",
            f"The path crosses the diameter at right angles, {total}/2 - {source} = {centre:g} Ω "
            f"from the relay. There the circle's half-width is √({centre:g} × {reach - centre:g}) "
            f"= {say(aside)} Ω. Setting that equal to {total / 2:g} cot(δ/2) gives {say(entry)}°.",
            slips={"That is δ/2.": entry / 2},
        ),
        Part(
            "For how long does it stay inside?",
            inside,
            "s",
            "It is inside for as long as δ is above that angle, which on the figure is from "
            f"{enters:.2f} s to {period - enters:.2f} s, or {say(inside)} s.",
            slips={"It is still inside for a while after the rotors turn back.": inside / 2},
            within=0.1,
        ),
        Choose(
            f"Zone 3's delay is {delay} s. What does it do?",
            options,
            right,
            f"The timer needs {delay} s without a break, and gets {inside:.2f} s. {right}.",
        ),
        picture=Picture(
            "The angle rises to a peak and returns.",
            swing,
            Panel("Time (s)", "δ (°)", (0, 3.2), (30, 130)),
            height=4.2,
        ),
    )


@problem("33.way_out", "exam")
@unguessable
def way_out(draw: Draw) -> Problem:
    total, blinder = draw.between(80, 140, 20), draw.between(15, 35, 5)
    slip, breaker, kv = draw.between(0.8, 2, 0.4), draw.pick(40, 50, 60), draw.pick(230, 345, 400)
    trip = draw.kept(_angle_at(-blinder, total))
    opens = draw.kept(trip + 0.36 * slip * breaker)
    volts = 2 * kv / math.sqrt(3) * math.sin(math.radians(opens / 2))
    return Problem(
        f"Two {kv} kV systems, with EMFs at rated voltage and {total} Ω between them, are "
        f"slipping steadily at {slip:g} Hz. Device 78 has a blinder {blinder} Ω to each side of "
        f"the line, and trips on the way out. The breaker interrupts {breaker} ms later.",
        Part(
            "At what angle between the EMFs, counted upwards from zero, does it trip?",
            trip,
            "°",
            f"The impedance reaches the first blinder when cot(δ/2) = {blinder}/{total / 2:g}, at "
            f"{say(360 - trip)}°. It crosses the line at 180°, and leaves by the second blinder "
            f"as far beyond, at {say(trip)}°.",
            slips={"That is the way in, when nothing has been proved yet.": 360 - trip},
            share=0.01,
        ),
        Part(
            "What RMS voltage at system frequency appears across a pole as it interrupts?",
            volts,
            "kV",
            f"The angle gains {0.36 * slip * breaker:g}° in the breaker's time, and reaches "
            f"{say(opens)}°. With no current, the pole holds the whole difference of the EMFs: 2 "
            f"× {say(kv / math.sqrt(3))} × sin({say(opens / 2)}°) = {say(volts)} kV.",
            slips={
                "The angle moves on while the breaker opens.": 2
                * kv
                / math.sqrt(3)
                * math.sin(math.radians(trip / 2)),
                "A pole has the phase voltage on each side.": volts * math.sqrt(3),
            },
        ),
    )


@problem("33.calling_it", "exam")
@unguessable
def calling_it(draw: Draw) -> Problem:
    most, old = draw.between(1.6, 2.4, 0.2), draw.between(0.4, 0.9, 0.1)
    new = round(most - draw.between(0.15, 0.5, 0.05), 2)
    start, balance = math.asin(old / most), math.asin(new / most)
    gained = new * (balance - start) + most * (math.cos(balance) - math.cos(start))
    spare = 2 * most * math.cos(balance) - new * (math.pi - 2 * balance)
    draw.need(abs(gained / spare - 1) > 0.25 and min(gained, spare) > 0.17)
    put_in, taken = new * (balance - start), 2 * most * math.cos(balance)
    gained = draw.kept(put_in) - draw.kept(put_in - gained)
    spare = draw.kept(taken) - draw.kept(taken - spare)
    options = ["It stays in step", "It will slip a pole"]
    right = options[gained > spare]
    return Problem(
        f"A station was exporting {old:g} pu over a tie whose $P_{{max}}$ is {most:g} pu, when it "
        "lost some local load. From the first few PMU reports, a fit finds that the power left "
        f"for export has stepped to {new:g} pu. Neglect damping. Give areas in per unit times "
        "radians, and keep four figures as you work.",
        Part(
            "What area does the rotor gain on its way to the new balance?",
            gained,
            "",
            f"It moves from {say(start)} to {say(balance)} rad. The turbine puts in {new:g} × "
            f"{say(balance - start)} = {say(new * (balance - start))}, and the tie takes {most:g} "
            f"times the fall in cos δ, or {say(new * (balance - start) - gained)}. That leaves "
            f"{say(gained)}.",
            slips={"The tie goes on exporting all the while.": new * (balance - start)},
            share=0.06,
        ),
        Part(
            "What area is available to stop it?",
            spare,
            "",
            f"From the balance to the brink is {say(math.pi - 2 * balance)} rad. The tie can take "
            f"2 × {most:g} × {say(math.cos(balance))} = {say(2 * most * math.cos(balance))}, "
            f"while the turbine puts in {say(new * (math.pi - 2 * balance))}. That leaves "
            f"{say(spare)}.",
            slips={"Braking goes on past 90°, as far as the brink.": spare / 2},
            share=0.06,
        ),
        Choose(
            "What should the scheme predict?",
            options,
            right,
            f"A new balance exists, but the rotor arrives there moving. It has {say(gained, 3)} "
            f"to give back, and room for {say(spare, 3)}. {right}.",
        ),
    )


@problem("33.blinders", "design")
@unguessable
def blinders(draw: Draw) -> Problem:
    total, inner, load = draw.between(80, 140, 20), draw.between(30, 50, 5), draw.between(35, 55, 5)
    slip = draw.between(1.5, 5, 0.5)
    outer = 0.8 * total / 2 / math.tan(math.radians(load / 2))
    first, second = _angle_at(outer, total), _angle_at(inner, total)
    exact = (second - first) / (0.36 * slip)
    draw.need(second - first > 20 and all(abs(exact - ms) > 2 for ms in (30, 45)))
    ms = (draw.kept(second) - draw.kept(first)) / (0.36 * slip)
    options = ["15 ms", "30 ms", "45 ms", "None of them"]
    right = options[2 if exact > 45 else 1 if exact > 30 else 3]
    return Problem(
        "Device 68 times a swing between two blinders parallel to the line. The EMFs are equal, "
        f"with {total} Ω between them, all at the line's angle. To clear the zones, the inner "
        f"blinder must stand {inner} Ω from the line. The heaviest load has the EMFs {load}° "
        "apart, and the outer blinder is put at 80% of that load's distance from the line. The "
        f"fastest swing slips at {slip:g} Hz.",
        Part(
            "How far from the line is the outer blinder?",
            outer,
            "Ω",
            f"The load lies {total / 2:g} cot({load / 2:g}°) = {say(outer / 0.8)} Ω to the side, "
            f"and 80% of that is {say(outer)} Ω.",
            slips={"That is the load itself, where the block would never reset.": outer / 0.8},
        ),
        Part(
            "How long does the fastest swing spend between the blinders?",
            ms,
            "ms",
            f"From δ = 2 arctan({total / 2:g}/R), it meets them at {say(first)}° and "
            f"{say(second)}°. At {360 * slip:g}° a second, that takes {say(ms)} ms.",
            slips={"The arctangent gives half of δ.": ms / 2},
            share=0.03,
        ),
        Choose(
            "A fault can take 25 ms to pass through the relay's filter. Which is the longest of "
            "these timers that tells every swing from a fault?",
            options,
            right,
            "The timer must outlast the filter's 25 ms, and run out within the swing's "
            f"{say(exact, 3)} ms. "
            + (
                f"Take {right}."
                if exact > 30
                else "None does, so this relay needs another method, such as watching the rate of "
                "change of impedance."
            ),
            slips={"A fault could outlast so short a timer, and be blocked.": "15 ms"},
        ),
    )


@problem("33.shedding", "design")
@unguessable
def shedding(draw: Draw) -> Problem:
    inertia, deficit = draw.between(2.5, 5, 0.5), draw.between(12, 24, 2)
    block, delay, gap = draw.between(6, 10), draw.pick(0.2, 0.25, 0.3), draw.pick(0.5, 0.6, 0.7)
    floor = draw.pick(48.0, 48.1, 48.2, 48.3)
    fast, slow = deficit / 4 / inertia, (deficit - block) / 4 / inertia
    second = 49 - gap
    nadir = second - slow * delay
    draw.need(fast * delay < gap - 0.03 and abs(nadir - floor) > 0.04 and floor < second - 0.05)
    options = ["The plan will do", "The second stage must be set higher, or made quicker"]
    right = options[nadir < floor]
    return Problem(
        f"A 50 Hz island is cut off with {deficit}% less generation than load. On the base of "
        f"that load, $H_G$ = {inertia:g} s. A first stage, at 49 Hz, sheds {block}% of the "
        f"original load. A second, at {second:g} Hz, sheds enough to end the deficit. Each opens "
        f"its feeders {delay} s after its threshold is crossed. Neglect governors, and the load's "
        "response to frequency.",
        Part(
            "How fast does the frequency fall at first, in hertz a second?",
            fast,
            "Hz/s",
            "The deficit comes out of the rotors, at $f_0/(2H_G)$ hertz a second for each per "
            f"unit: 50 × {deficit / 100:g}/{2 * inertia:g} = {say(fast)} Hz/s.",
            slips={"The swing equation has twice the inertia constant.": 2 * fast},
        ),
        Part(
            "How far below 50 Hz does it get?",
            50 - nadir,
            "Hz",
            f"The first stage opens at {say(49 - fast * delay)} Hz, before the second is called. "
            f"The remaining {deficit - block}% gives {say(slow)} Hz/s, so {say(slow * delay)} Hz "
            f"more is lost after {second:g} Hz is crossed. In all it falls by {say(50 - nadir)} "
            "Hz.",
            slips={
                "The fall goes on during the second stage's delay.": 50 - second,
                "The first stage has slowed the fall by then.": 50 - second + fast * delay,
            },
            within=0.02,
        ),
        Choose(
            f"The generators trip at {floor:g} Hz. What is your verdict?",
            options,
            right,
            f"The lowest frequency is {say(nadir)} Hz, against their {floor:g} Hz. {right}.",
        ),
    )
