"""Problems for chapter 23: pilot schemes and line differential, breaker failure and reclosing."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import unguessable

SECOND_SITTING = [
    "dead_time",
    "secondary_arc",
    "weak_end",
    "synchronism",
    "open_pole",
    "stuck_breaker",
]


@problem("23.trip_times", "drill")
@unguessable
def trip_times(draw: Draw) -> Problem:
    at_s, at_r = draw.between(12, 22), draw.between(16, 28)
    channel, wait = draw.between(5, 12), draw.between(14, 20)
    draw.need(at_r > at_s)
    return Problem(
        "A resistive fault on a line lies outside zone 1 at both ends. The forward element at S "
        f"picks up {at_s} ms after inception, and the one at R {at_r} ms after it. The channel "
        f"takes {channel} ms each way.",
        Part(
            "When does S trip under POTT?",
            at_r + channel,
            "ms",
            f"S needs its own opinion, which it has at {at_s} ms, and R's permission. That comes "
            f"later, at {at_r} + {channel} = {at_r + channel} ms.",
            slips={"S waits for R's signal, not for its own to arrive at R.": at_s + channel},
            within=0.4,
        ),
        Part(
            f"When does S trip under DCB, with a wait of {wait} ms?",
            at_s + wait,
            "ms",
            "Nobody sends a block for an internal fault, so only S's own element and timer "
            f"count: {at_s} + {wait} = {at_s + wait} ms.",
            slips={"No signal has to cross the channel for this trip.": at_s + wait + channel},
            within=0.4,
        ),
    )


@problem("23.look_behind", "drill")
@unguessable
def look_behind(draw: Draw) -> Problem:
    line, percent = draw.between(30, 80, 10), draw.between(120, 170, 10)
    ct_s, ct_r = draw.shuffled((1200, 1600, 2000, 3000))[:2]
    pickup, beyond = draw.pick(0.5, 0.6, 0.8), line * (percent - 100) / 100
    ohms, amperes = 1.5 * beyond * ct_r / 5 / 2000, pickup * ct_s / ct_r / 2
    return Problem(
        f"A line of {line} Ω primary has a blocking scheme. At S the CTs are {ct_s}:5, zone 2 "
        f"reaches {percent}%, and the forward 67Q picks up at {pickup} A secondary. At R the CTs "
        f"are {ct_r}:5 and the voltage ratio is 2000. Give R's settings in secondary units.",
        Part(
            "Set R's reverse zone to 1.5 times the distance that S can see beyond R.",
            ohms,
            "Ω",
            f"S sees {percent - 100}% of a line past R, which is {beyond:g} Ω. R must cover "
            f"{1.5 * beyond:g} Ω primary, and its own ratios make that {1.5 * beyond:g} × "
            f"{ct_r // 5}/2000 = {say(ohms)} Ω.",
            slips={
                "Only the part of zone 2 beyond R counts.": ohms * percent / (percent - 100),
                "R measures through its own CTs.": ohms * ct_s / ct_r,
            },
        ),
        Part(
            "Set R's reverse 67Q to pick up on half the through current that S's forward one "
            "needs.",
            amperes,
            "A",
            "The two ends share the primary current, not the secondary. S needs "
            f"{pickup * ct_s / 5:g} A, so R must answer to {pickup * ct_s / 10:g} A, which its "
            f"CTs turn into {say(amperes)} A.",
            slips={"The CT ratios differ. Compare primary amperes.": pickup / 2},
        ),
    )


@problem("23.charging", "drill")
@unguessable
def charging(draw: Draw) -> Problem:
    kv, km, ct = draw.pick(132, 220, 400), draw.between(10, 30, 5), draw.pick(1200, 2000, 3000)
    each = draw.between(0.16, 0.24, 0.02)
    primary = draw.kept(100 * math.pi * each * km * kv / math.sqrt(3) / 1000)
    amperes = primary * 5 / ct
    return Problem(
        f"A {kv} kV, 50 Hz cable is {km} km long, with {each:g} µF/km from each phase to ground. "
        f"Its 87L has {ct}:5 CTs and no charging compensation.",
        Part(
            "What operating current does the relay see on the healthy cable, in secondary amperes?",
            amperes,
            "A",
            "Load cancels in the sum of the ends, but all the charging current stays. With "
            f"{each * km:g} µF at {say(kv / math.sqrt(3))} kV, ωCV is {say(primary)} A. The "
            f"pickup must clear its secondary value, {say(amperes)} A.",
            slips={
                "Each end may supply half, but the relay adds the two.": amperes / 2,
                "The capacitance has the phase voltage across it.": amperes * math.sqrt(3),
            },
        ),
    )


@problem("23.out_of_order", "drill")
@unguessable
def out_of_order(draw: Draw) -> Problem:
    years, caught = draw.between(10, 40, 5), draw.between(60, 90, 10)
    interval, repair = draw.pick(2, 3, 4, 6), draw.pick(5, 7, 10, 14)
    hidden = draw.kept((100 - caught) / 100 * 365 * interval / 2)
    percent = 100 * (hidden + repair) / (365 * years)
    return Problem(
        f"A pilot scheme fails once in {years} years. Its self-tests report {caught}% of failures "
        f"at once, and the rest wait for a routine test, held every {interval} years. A repair "
        f"takes {repair} days.",
        Part(
            "For what percentage of the time is the scheme out of order?",
            percent,
            "%",
            f"A hidden failure waits half an interval on average, and {100 - caught}% are hidden, "
            f"which makes {say(hidden)} days a failure. With the repair, {say(hidden + repair)} "
            f"days are lost in every {365 * years}, or {say(percent)}%.",
            slips={
                "On average a failure comes halfway between two tests.": 100
                * (2 * hidden + repair)
                / (365 * years),
                "Every failure also has to be repaired.": 100 * hidden / (365 * years),
            },
        ),
    )


@problem("23.dead_time", "drill")
@unguessable
def dead_time(draw: Draw) -> Problem:
    kv, opens = draw.pick(138, 230, 345, 500), draw.between(60, 100, 20)
    late, setting = draw.between(60, 160, 20), draw.between(300, 440, 20)
    first, last = draw.shuffled(("S", "R"))
    needs, dead = draw.kept((10.5 + kv / 34.5) / 0.06), setting - late

    def report(ax: Axes) -> None:
        t, opening = np.arange(761), {first: opens, last: opens + late}
        closed = {
            f"{end} closed": (t < opening[end]) | (t >= opening[end] + setting) for end in "SR"
        }
        plots.logic(ax, t, closed)
        ax.set_xticks(range(0, 761, 100))
        ax.set_xticks(range(0, 761, 20), minor=True)
        ax.grid(which="minor")

    return Problem(
        f"The figure shows when the breakers of a {kv} kV line were closed, after a flashover at "
        "time zero. Both ends have the same dead-time setting, counted from their own opening. "
        "Take the deionising time as 10.5 + V/34.5 cycles of 60 Hz, with V the rating in kV.",
        Part(
            "For how long was the arc without a source?",
            dead,
            "ms",
            f"{last} feeds it until {opens + late} ms, and {first} closes again at "
            f"{opens + setting} ms. Only the {dead} ms between them count.",
            slips={"That is one breaker's open time. Both must be open together.": setting},
            within=10,
        ),
        Part(
            "What is the least setting that would have given the air its time?",
            needs + late,
            "ms",
            f"The air needs 10.5 + {kv}/34.5 cycles, or {say(needs)} ms. {first} starts its timer "
            f"{late} ms before the line is dead, so it must wait {say(needs + late)} ms.",
            slips={"The first end starts timing while the other still feeds the arc.": needs},
            within=10,
        ),
        picture=Picture(
            "Two logic traces, thick while the breakers at S and R are closed.",
            report,
            Panel("Time from the fault (ms)", "", (0, 760)),
            height=2.2,
        ),
    )


@problem("23.secondary_arc", "drill")
@unguessable
def secondary_arc(draw: Draw) -> Problem:
    kv, km = draw.pick(220, 275, 400), draw.between(120, 280, 20)
    c1, c0 = draw.between(11, 13, 0.5), draw.between(7, 8.5, 0.5)
    mutual, phase = draw.kept((c1 - c0) / 3), draw.kept(kv / math.sqrt(3))
    amperes = 100 * math.pi * mutual * km * phase / 1e6
    recovery = phase * mutual / (2 * mutual + c0)
    return Problem(
        f"A transposed {kv} kV, 50 Hz line is {km} km long, with $C_1$ = {c1:g} nF/km and $C_0$ = "
        f"{c0:g} nF/km. One phase has flashed over to ground and been opened at both ends. There "
        "are no reactors. Neglect induction from the load, and give RMS values.",
        Part(
            "What current flows in the secondary arc?",
            amperes,
            "A",
            f"Between two phases there is ({c1:g} - {c0:g})/3 = {say(mutual)} nF/km, or "
            f"{say(mutual * km)} nF in all. The two live voltages add up to one phase voltage, "
            f"{say(phase)} kV, so ωCV is {say(amperes)} A.",
            slips={
                "The live phases are 120° apart, so add their currents as phasors.": 2 * amperes,
                "The difference of the sequence capacitances is three mutual ones.": 3 * amperes,
            },
        ),
        Part(
            "What power-frequency voltage stands on the open phase once the arc is out?",
            recovery,
            "kV",
            "The capacitances form a divider, in which the length cancels: "
            f"{say(phase)} × {say(mutual)}/(2 × {say(mutual)} + {c0:g}) = {say(recovery)} kV.",
            slips={"Both mutual capacitances load the open phase.": phase * mutual / (mutual + c0)},
        ),
    )


@problem("23.late_block", "exam")
@unguessable
def late_block(draw: Draw) -> Problem:
    fast, slow = draw.between(10, 14), draw.between(22, 28)
    reverse, channel, margin = draw.between(15, 20), draw.between(4, 9), draw.pick(3, 4, 5)
    wait = channel + reverse - fast + margin
    scheme, inside = draw.pick("POTT", "DCB"), draw.pick(True, False)
    options = ["It trips quickly", "It trips only by zone 2's timer", "It does not trip"]
    right = options[0 if scheme == "DCB" else 1 if inside else 2]
    place = "at 95% of the line" if inside else "just beyond R, which is promptly cleared by others"
    return Problem(
        f"A line's forward elements pick up in anything from {fast} to {slow} ms, and its reverse "
        f"ones in at most {reverse} ms. The channel takes {channel} ms. Zone 1 reaches 80%, and a "
        "timed zone 2 stands behind the pilot scheme.",
        Part(
            f"Set the wait of a DCB scheme, with a margin of {margin} ms.",
            wait,
            "ms",
            f"The worst external fault starts the wait early, at {fast} ms, and brings the block "
            f"late, at {reverse} + {channel} = {reverse + channel} ms. The wait must bridge that "
            f"gap and the margin, so it is {wait} ms.",
            slips={"The wait starts when forward picks up, not at inception.": wait + fast},
            within=0.4,
        ),
        Part(
            "What is then the slowest pilot trip for an internal fault?",
            slow + wait,
            "ms",
            "Every internal fault pays for the wait, even the one that is slowest to be seen: "
            f"{slow} + {wait} = {slow + wait} ms.",
            slips={"That is the quickest trip.": fast + wait},
            within=0.4,
        ),
        Choose(
            f"R's transmitter has been left off, and the scheme in use is {scheme}. What does S "
            f"do for a solid fault {place}?",
            options,
            right,
            "S sees the fault in zone 2, and hears nothing. "
            + (
                "DCB takes silence for consent, wherever the fault is. "
                if scheme == "DCB"
                else "POTT takes silence for refusal, which leaves the timer, if the fault lasts "
                "that long. "
            )
            + f"{right}.",
        ),
    )


@problem("23.reversal", "exam")
@unguessable
def reversal(draw: Draw) -> Problem:
    channel, behind = draw.between(15, 35, 5), draw.between(55, 75, 5)
    stops, turns = behind + draw.between(5, 20, 5), behind + draw.between(10, 25, 5)
    margin, heard = draw.pick(8, 12, 16), stops + channel
    draw.need(heard > turns)

    def report(ax: Axes) -> None:
        t = np.arange(141)
        spans = {
            "S: sent": (20, stops),
            "R: received": (20 + channel, heard),
            "R: reverse": (15, behind),
            "R: forward": (turns, 135),
        }
        plots.logic(ax, t, {name: (t >= on) & (t < off) for name, (on, off) in spans.items()})
        ax.set_xticks(range(0, 141, 10))
        ax.set_xticks(range(0, 141, 5), minor=True)
        ax.grid(which="minor")

    return Problem(
        "The figure is the event report of a healthy circuit under POTT, while a fault on its "
        "neighbour was cleared one end at a time. The scheme had no reversal guard, and R tripped.",
        Part(
            "What is the channel's delay?",
            channel,
            "ms",
            f"S starts to send at 20 ms, and R starts to receive at {20 + channel} ms, so the "
            f"delay is {channel} ms.",
            within=2,
        ),
        Part(
            "For how long was R's condition for a pilot trip met?",
            heard - turns,
            "ms",
            f"R needs forward and received together. It turns forward at {turns} ms, and the "
            f"stale permission goes on arriving until {heard} ms. They overlap for "
            f"{heard - turns} ms.",
            slips={"R acts on what it receives, not on what S is sending.": stops - turns},
            within=2,
        ),
        Part(
            "A guard is to bar R's pilot trip from the moment that its reverse element drops out "
            f"until {margin} ms after the permission has gone. How long must it hold?",
            heard - behind + margin,
            "ms",
            f"Reverse drops out at {behind} ms. S takes {stops - behind} ms more to let go, and "
            f"the channel adds {channel} ms. With the margin, the hold is "
            f"{heard - behind + margin} ms.",
            slips={"Permission is still on its way after S stops.": stops - behind + margin},
            within=2,
        ),
        picture=Picture(
            "Four logic traces: sent at S, and received, reverse and forward at R.",
            report,
            Panel("Time from the fault (ms)", "", (0, 140)),
        ),
    )


@problem("23.ping_pong", "exam")
@unguessable
def ping_pong(draw: Draw) -> Problem:
    out, extra = draw.between(3, 7, 0.5), draw.between(0.8, 3.2, 0.4)
    ahead, f0, t1 = draw.between(4, 12), draw.pick(50, 60), draw.between(100, 400, 100)
    t2, t4 = t1 + out + extra + ahead, t1 + 2 * out + extra + 5
    estimate, degrees = ahead + extra / 2, 0.18 * f0 * extra
    ratio = 2 * math.sin(math.radians(draw.kept(degrees) / 2))
    return Problem(
        f"Two {f0} Hz line differential relays align their clocks by ping-pong. S sends at {t1} "
        f"ms by its own clock. R receives at {t2:g} ms and replies at {t2 + 5:g} ms by its own. S "
        f"receives the reply at {t4:g} ms.",
        Part(
            "By how much do the relays conclude that R's clock is ahead?",
            estimate,
            "ms",
            f"The outward trip seems to take {t2 - t1:g} ms and the return {t4 - t2 - 5:g} ms. A "
            "clock that is ahead adds to one what it takes from the other. If the true delays "
            f"are equal, it is ahead by half the difference, {say(estimate)} ms.",
            slips={
                "The offset is in both trips, so halve the difference.": 2 * estimate,
                "That is the mean delay of the channel.": out + extra / 2,
            },
            within=0.05,
        ),
        Part(
            f"A satellite clock shows that R is really {ahead} ms ahead. How much longer is the "
            "path from S to R than the path back?",
            extra,
            "ms",
            f"The estimate is wrong by {extra / 2:g} ms, and that error is half of the asymmetry. "
            f"The paths differ by {say(extra)} ms.",
            slips={"That is the clock error, which is half the asymmetry.": extra / 2},
            within=0.1,
        ),
        Part(
            "With ping-pong alone and perfect CTs, what is $I_{op}/I_{rt}$ for a through current? "
            "The restraint is the mean of the two magnitudes.",
            ratio,
            "",
            f"The clock error of {extra / 2:g} ms is {say(degrees)}°. Two equal currents that "
            f"miss cancelling by that angle leave 2 sin({say(degrees / 2)}°) = {say(ratio)}.",
            slips={
                "Only half the asymmetry becomes clock error.": 2 * math.sin(math.radians(degrees))
            },
        ),
    )


@problem("23.alpha_plane", "exam")
@unguessable
def alpha_plane(draw: Draw) -> Problem:
    alpha = complex(
        draw.pick(-1.4, -1.2, -0.8, -0.6, -0.4, 0.4, 0.6),
        draw.pick(-0.6, -0.4, -0.2, 0.2, 0.4, 0.6),
    )
    near, slope = draw.between(3, 9), draw.between(30, 60, 10)
    exact = 200 * abs(1 + alpha) / (1 + abs(alpha))
    draw.need(abs(exact / slope - 1) > 0.12)
    operate, restraint = draw.kept(near * abs(1 + alpha)), draw.kept(near * (1 + abs(alpha)) / 2)
    options = ["Both", "The differential element alone", "Phase comparison alone", "Neither"]
    right = options[0 if alpha.real > 0 else 1 if exact > slope else 3]

    def plane(ax: Axes) -> None:
        plots.circle(ax, ls="--")
        plots.locus(ax, [alpha], "o", color=plots.RED)
        ax.axhline(0, color=plots.BLACK, lw=0.8)
        ax.axvline(0, color=plots.BLACK, lw=0.8)
        ax.set(xticks=np.arange(-8, 7) / 5, yticks=np.arange(-5, 6) / 5)
        ax.tick_params(labelsize=8)

    return Problem(
        "The dot is the ratio $I_R/I_S$ of one phase of a line, with both currents measured into "
        f"the line. The size of $I_S$ is {near} A secondary.",
        Part(
            "Find the operating current.",
            operate,
            "A",
            f"The dot has a real part of {alpha.real} and an imaginary part of {alpha.imag}. "
            "Since $I_S + I_R = I_S(1 + I_R/I_S)$, what counts is its distance from -1, which is "
            f"{say(abs(1 + alpha))}. Multiplied by {near} A, that is {say(operate)} A.",
            slips={"Both currents flow inwards, so add them.": near * abs(1 - alpha)},
            share=0.04,
        ),
        Part(
            "Find the restraint, as the mean of the two magnitudes.",
            restraint,
            "A",
            f"The dot is {say(abs(alpha))} from the origin, so R carries {say(near * abs(alpha))} "
            f"A, and the mean is {say(restraint)} A.",
            slips={"That is the sum of the magnitudes. Take half.": 2 * restraint},
            share=0.03,
        ),
        Choose(
            f"Which would trip: a differential element with a slope of {slope}%, or phase "
            "comparison that trips for currents within 90° of each other? Neglect their pickups.",
            options,
            right,
            f"The operating current is {say(exact, 3)}% of the restraint, against a slope of "
            f"{slope}%. Phase comparison trips only in the right half of the plane, and the dot "
            f"is in the {'right' if alpha.real > 0 else 'left'}. {right}.",
        ),
        picture=Picture(
            "The alpha plane, with the unit circle and one dot.",
            plane,
            Panel("Real part", "Imaginary part", (-1.65, 1.25), (-1.05, 1.05), equal=True),
            height=4.8,
        ),
    )


@problem("23.weak_end", "exam")
@unguessable
def weak_end(draw: Draw) -> Problem:
    forward, channel, wait = draw.between(16, 26, 2), draw.between(5, 15), draw.pick(17, 20, 25)
    breaker, dead = draw.pick(33, 40, 50), draw.between(300, 500, 50)
    trip, echo = forward + 2 * channel + wait, forward + channel + wait
    lost, closing = trip + breaker, draw.between(60, 100, 10)
    timer = breaker + dead - closing
    return Problem(
        "A POTT line has no source at R, whose elements see nothing for a fault close to it on "
        f"the line. S's forward element picks up in {forward} ms, and the channel takes {channel} "
        f"ms each way. R echoes a permission that has lasted {wait} ms, and at the same moment "
        f"trips its own breaker on low voltage. Each breaker interrupts {breaker} ms after its "
        "trip.",
        Part(
            "How long after inception does the fault current stop?",
            lost,
            "ms",
            f"Permission reaches R at {forward + channel} ms, is echoed at {echo} ms, and is back "
            f"at S at {trip} ms. Only S feeds the fault, so it lasts until that breaker has "
            f"interrupted, at {lost} ms.",
            slips={
                "The signal has to cross the channel twice.": lost - channel,
                "That is the trip. The breaker has yet to interrupt.": trip,
            },
            within=1,
        ),
        Part(
            f"The air needs {dead} ms with no current before the line is tried again. S's "
            f"recloser starts its timer at its own trip, and its breaker takes {closing} ms to "
            "close. What is the shortest timer?",
            timer,
            "ms",
            f"The arc burns for {breaker} ms after the timer starts, and the line stays dead for "
            f"{closing} ms after it runs out. So it needs {dead} + {breaker} - {closing} = "
            f"{timer} ms.",
            slips={
                "The line is still dead while the breaker closes.": dead + breaker,
                "The arc outlasts the trip.": dead - closing,
            },
            within=1,
        ),
    )


@problem("23.synchronism", "exam")
@unguessable
def synchronism(draw: Draw) -> Problem:
    limit, dwell = draw.between(15, 30, 5), draw.between(300, 800, 100)
    closing, kv = draw.between(60, 120, 20), draw.pick(138, 230, 345)
    slip = draw.kept(2 * limit / (0.36 * dwell))
    angle = draw.kept(limit + 0.36 * slip * closing)
    volts = 2 * kv / math.sqrt(3) * math.sin(math.radians(angle / 2))
    return Problem(
        f"A synchronism check lets a {kv} kV breaker close once the angle across it has stayed "
        f"within ±{limit}° for {dwell} ms. The breaker then takes {closing} ms to close. The two "
        "sides have separated, and both are at rated voltage.",
        Part(
            "What is the greatest steady slip at which it will permit closing?",
            slip,
            "Hz",
            f"The angle must take at least {dwell} ms to cross the whole window of {2 * limit}°. "
            f"That is {2 * limit}/(360 × {dwell / 1000:g}) = {say(slip)} Hz.",
            slips={"The window runs from the negative limit to the positive.": slip / 2},
        ),
        Part(
            "At that slip, across what angle do the contacts meet?",
            angle,
            "°",
            f"The timer runs out just as the angle leaves the window, at {limit}°. It moves on by "
            f"360 × {say(slip)} × {closing / 1000:g} while the breaker closes, to {say(angle)}°.",
            slips={"The command comes at the window's edge, not at zero.": angle - limit},
        ),
        Part(
            "What RMS voltage stands across one pole just then?",
            volts,
            "kV",
            f"Two phase voltages of {say(kv / math.sqrt(3))} kV differ by the chord between them, "
            f"which is 2 × {say(kv / math.sqrt(3))} × sin({say(angle / 2)}°) = {say(volts)} kV.",
            slips={"Each side of a pole is at the phase voltage.": volts * math.sqrt(3)},
        ),
    )


@problem("23.open_pole", "design")
@unguessable
def open_pole(draw: Draw) -> Problem:
    x1, x0 = draw.between(60, 100, 10), draw.between(160, 280, 20)
    load, pickup = draw.between(500, 1200, 100), draw.between(200, 450, 50)
    dead, delay = draw.pick(0.6, 0.8, 1.0), draw.pick(0.4, 0.5, 1.3, 1.5)
    kept, residual = 100 * (x1 + x0) / (x1 + 2 * x0), 3 * load * x1 / (x1 + 2 * x0)
    draw.need(abs(residual / pickup - 1) > 0.1)
    options = ["It does not pick up", "It picks up, but resets in time", "It trips"]
    right = options[0 if residual < pickup else 1 if delay > dead else 2]
    return Problem(
        f"The only tie between two grounded systems carries {load} A. Round the whole loop of "
        f"source, line and source, the reactance is {x1} Ω in positive and negative sequence and "
        f"{x0} Ω in zero sequence. Single-pole tripping is proposed, with a dead time of {dead:g} "
        "s. Neglect resistance and capacitance, and let the sources keep their angles.",
        Part(
            "What percentage of its power does the tie carry with one pole open?",
            kept,
            "%",
            "The negative- and zero-sequence networks, in parallel, add "
            f"{say(x1 * x0 / (x1 + x0))} Ω to the {x1} Ω between the sources. The power falls in "
            f"proportion, to ({x1} + {x0})/({x1} + 2 × {x0}), or {say(kept)}%.",
            slips={"Two thirds holds only if the sequence reactances are equal.": 200 / 3},
        ),
        Part(
            "What residual current, $3I_0$, flows meanwhile?",
            residual,
            "A",
            f"The zero-sequence network takes {x1}/({x1} + 2 × {x0}) of the former load, which "
            f"is {say(residual / 3)} A. The residual is three times that, {say(residual)} A.",
            slips={
                "The residual is three times the zero-sequence current.": residual / 3,
                "The larger reactance takes the smaller share.": residual * x0 / x1,
            },
        ),
        Choose(
            f"A ground relay in the next substation carries all of that residual. It is set to "
            f"{pickup} A, with a definite delay of {delay:g} s. What does it do in the dead time?",
            options,
            right,
            f"It sees {say(residual)} A against a pickup of {pickup} A, for {dead:g} s against a "
            f"delay of {delay:g} s. To trip it needs both the current and the time, and it must "
            f"be set again if it has them. {right}.",
        ),
    )


@problem("23.stuck_breaker", "design")
@unguessable
def stuck_breaker(draw: Draw) -> Problem:
    relay, detector, lockout = draw.between(18, 30, 2), draw.between(12, 21, 3), draw.pick(4, 8)
    channel, margin, limit = (
        draw.between(6, 14, 2),
        draw.pick(25, 30, 35),
        draw.between(160, 260, 10),
    )
    breakers = {"Five-cycle": 83, "Three-cycle": 50, "Two-cycle": 33}
    fixed = relay + detector + margin + lockout + channel
    slowest = (limit - fixed) / 2
    draw.need(all(abs(slowest - ms) > 2 for ms in breakers.values()))
    right = next((name for name, ms in breakers.items() if ms < slowest), "None of them")
    timer = 50 + detector + margin
    total = relay + timer + lockout + channel + 50
    return Problem(
        f"A new station must be rid of a line fault within {limit} ms, even if a breaker sticks. "
        f"The relay trips in {relay} ms and starts the 50BF timer. The current detector takes "
        f"{detector} ms to reset, and the timer is to have a margin of {margin} ms. The lockout "
        f"relay takes {lockout} ms, and some of the breakers that it must open are reached by a "
        f"transfer trip of {channel} ms more. All breakers will be of one type.",
        Part(
            "Set the timer for three-cycle breakers.",
            timer,
            "ms",
            f"It must outlast a healthy breaker and the detector's reset: 50 + {detector} + "
            f"{margin} = {timer} ms.",
            slips={"The timer starts at the trip, after the relay's own time.": timer + relay},
            within=1,
        ),
        Part(
            "How long does the fault then last if a breaker sticks?",
            total,
            "ms",
            f"Relay, timer, lockout, channel and the last backup breaker act in turn: {relay} + "
            f"{timer} + {lockout} + {channel} + 50 = {total} ms.",
            slips={
                "The backup breakers need their own time.": total - 50,
                "The last breaker is reached over the channel.": total - channel,
            },
            within=1,
        ),
        Choose(
            "Slower breakers are cheaper. Which is the cheapest type that will do, with the timer "
            "set to suit it?",
            [*breakers, "None of them"],
            right,
            "The breaker's time counts twice, in the timer and in the backup. All else takes "
            f"{fixed} ms, so a breaker may take ({limit} - {fixed})/2 = {slowest:g} ms. {right}.",
        ),
        table=[("Breaker", *breakers), ("Trip to interruption (ms)", *breakers.values())],
    )


@problem("23.choose_slope", "design")
@unguessable
def choose_slope(draw: Draw) -> Problem:
    low, asymmetry = draw.between(10, 25, 5), draw.between(0.5, 3, 0.5)
    load, fault = draw.between(600, 1200, 100), draw.between(250, 700, 50)
    gain = (1 - low / 100) * cmath.rect(1, math.radians(9 * asymmetry))
    least, most = 200 * abs(1 - gain) / (1 + abs(gain)), 100 * fault / (load + fault / 2)
    names = {slope: f"{slope}%" for slope in (20, 35, 50, 65)}
    sound = [name for slope, name in names.items() if least < slope < most]
    draw.need(len(sound) == 1 or least > most)
    draw.need(all(abs(slope - edge) > 1.5 for slope in names for edge in (least, most)))
    right = sound[0] if sound else "None of them"
    return Problem(
        "A 50 Hz 87L restrains on the mean of the two magnitudes, and aligns its clocks by "
        f"ping-pong. It must hold for a through fault with one CT reading {low}% low while the "
        f"channel's two directions differ by {asymmetry:g} ms. It must trip, with perfect CTs and "
        f"clocks, for a fault of {fault} A fed wholly from S while {load} A of load, in phase "
        "with it, still leaves at R. Neglect the pickup and charging current.",
        Part(
            "What slope would just hold for the through fault?",
            least,
            "%",
            "Half the asymmetry is clock error, which at 18° a millisecond is "
            f"{9 * asymmetry:g}°. Per unit of the through current, the operating current is |1 - "
            f"{say(gain)}| = {say(abs(1 - gain))}, and the restraint is {say(1 - low / 200)}. "
            f"Their ratio is {say(least)}%.",
            slips={
                "The low CT lowers the restraint too.": 100 * abs(1 - gain),
                "Only half the asymmetry becomes clock error.": 200
                * abs(1 - cmath.rect(abs(gain), 2 * cmath.phase(gain)))
                / (1 + abs(gain)),
            },
        ),
        Part(
            "What slope would just trip for the internal fault?",
            most,
            "%",
            f"S carries {load + fault} A and R {load} A, so the restraint is {load + fault / 2:g} "
            f"A. The fault's {fault} A is {say(most)}%.",
            slips={"The fault current adds to the restraint as well.": 100 * fault / load},
        ),
        Choose(
            "Which single slope does both?",
            [*names.values(), "None of them"],
            right,
            f"It must be above {say(least, 3)}% and below {say(most, 3)}%. "
            + (
                f"Only {right} is."
                if sound
                else "None is. Use better clocks, or a slope that steepens only at high current."
            ),
        ),
    )
