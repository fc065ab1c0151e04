"""Problems for chapter 08: FIR filters and windows."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import signed

ROOT2 = math.sqrt(2)


def _cos(degrees: float) -> float:
    return math.cos(math.radians(degrees))


def _sin(degrees: float) -> float:
    return math.sin(math.radians(degrees))


@problem("08.notch", "drill")
def notch(draw: Draw) -> Problem:
    f0, n, order = draw.pick(50, 60), draw.pick(12, 16, 20, 24), draw.pick(3, 5, 7)
    volts, theta = draw.between(4, 12), 360 / n
    draw.need(2 * order < n and 4 * order != n)
    middle = draw.kept(-2 * _cos(order * theta))
    gain = 2 * _cos(theta) + middle
    return Problem(
        f"A relay samples at {n * f0} Hz. The three taps 1, h, 1 are to remove {order * f0} Hz.",
        Part(
            "Find h.",
            middle,
            "",
            f"That frequency turns {order * theta:g}° a sample, so we want zeros on the unit "
            f"circle at ±{order * theta:g}°. Multiplying their two factors gives the middle tap "
            f"−2 cos {order * theta:g}° = {say(middle)}.",
            slips={"The middle tap is minus the sum of the two zeros.": -middle},
        ),
        Part(
            f"The input also has {volts} V RMS at {f0} Hz. How many RMS volts of that come out?",
            volts * gain,
            "V",
            f"Take out one sample's delay, and the outer taps add to a cosine. The gain is 2 cos "
            f"{theta:g}° {signed(middle)} = {say(gain)}, so the output is {say(volts * gain)} V.",
        ),
    )


@problem("08.moving_average", "drill")
def moving_average(draw: Draw) -> Problem:
    f0, n, window = draw.pick(50, 60), draw.pick(16, 20, 24, 32), draw.between(4, 12)
    draw.need(0.2 < window / n < 0.7)
    fs, half = n * f0, 180 / n
    gain = _sin(window * half) / (window * _sin(half))
    return Problem(
        f"A relay that samples at {fs} Hz replaces each sample by the mean of the latest {window}.",
        Part(
            "What is the lowest frequency that this removes altogether?",
            fs / window,
            "Hz",
            f"The mean is zero when the {window} samples are spread evenly over one whole turn, "
            f"which is at {fs}/{window} = {say(fs / window)} Hz.",
            slips={"Count the samples, not the gaps between them.": fs / (window - 1)},
        ),
        Part(
            f"Find the size of its gain at {f0} Hz.",
            gain,
            "",
            f"A rectangle has the gain sin(KΩ/2)/sin(Ω/2), and a mean divides that by K. With "
            f"Ω/2 = {half:g}°, that is sin {window * half:g}°/({window} sin {half:g}°) = "
            f"{say(gain)}.",
            slips={"That is the gain of the sum. This filter takes the mean.": window * gain},
        ),
    )


@problem("08.pair", "drill")
def pair(draw: Draw) -> Problem:
    n, k = draw.pick(12, 16, 20), draw.between(1, 5)
    cosine, sine = (draw.pick(-1, 1) * draw.between(200, 700, 50) for _ in range(2))
    outputs, turn = complex(cosine, sine), 360 / n * (k + 0.5)
    phasor = ROOT2 / n * outputs * cmath.rect(1, -math.radians(turn))
    return Problem(
        f"A steady voltage, sampled {n} times a cycle since long before k = 0, feeds two "
        f"filters. Their taps are cos θ(ℓ + ½) and sin θ(ℓ + ½), for ℓ = 0 to {n - 1}, with "
        f"θ = {360 / n:g}°. At k = {k} the cosine filter gives {cosine} V and the sine filter "
        f"{sine} V.",
        Part(
            "Find the RMS value of the fundamental.",
            abs(phasor),
            "V",
            f"The outputs are 90° apart, so their squares add, to give {say(abs(outputs))} V. That "
            f"is N/2 times the peak, so the RMS value is √2/{n} of it, {say(abs(phasor))} V.",
            slips={"Dividing by the gain of N/2 leaves the peak value.": ROOT2 * abs(phasor)},
        ),
        Part(
            "Find its RMS phasor, with a cosine reference at k = 0.",
            phasor,
            "V",
            f"As real and imaginary parts, the outputs are {say(outputs)} V. That turns with the "
            f"signal, and is half a sample ahead of it, so turn it back by {k + 0.5} × "
            f"{360 / n:g}° = {turn:g}°. Scaled as before, it is {say(phasor)} V.",
            slips={
                "These taps lead by half a sample. Take that off as well.": (
                    phasor * cmath.rect(1, math.pi / n)
                ),
                "That phasor is rotating. Turn it back to k = 0.": ROOT2 / n * outputs,
            },
        ),
    )


@problem("08.read_the_taps", "drill")
def read_the_taps(draw: Draw) -> Problem:
    f0, n, mirror = draw.pick(50, 60), draw.pick(16, 20, 24, 32), draw.pick(1, -1)
    half = [draw.between(1, 5) for _ in range(draw.pick(3, 4))]
    taps = half + [mirror * tap for tap in reversed(half)]
    centre, theta = (len(taps) - 1) / 2, 360 / n
    ms, lead = 1000 * centre / (n * f0), 45 * (1 - mirror) - centre * theta
    kind, extra = (
        ("symmetric", "add nothing to that") if mirror > 0 else ("antisymmetric", "add a 90° lead")
    )

    def stalks(ax: Axes) -> None:
        plots.stems(ax, range(len(taps)), taps, ms=6)
        ax.axhline(0, color=plots.GREY, lw=1)
        ax.set(xticks=range(10), yticks=range(-5, 6))

    return Problem(
        f"The figure shows all the taps of a filter that runs at {n * f0} Hz. Tap 0 multiplies the "
        "newest sample.",
        Part(
            "Find its delay, that is, minus the slope of its phase against ω.",
            ms,
            "ms",
            f"The {len(taps)} taps are {kind} about tap number {centre}, so every frequency is "
            f"delayed by {centre} samples of {say(1000 / (n * f0))} ms. That is {say(ms)} ms.",
            slips={"The taps are numbered from 0. Where is their middle?": ms * (1 + 0.5 / centre)},
        ),
        Part(
            f"Find the angle of its gain at {f0} Hz. A lag is negative.",
            lead,
            "°",
            f"The delay is a lag of {centre} × {theta:g}° = {centre * theta:g}°, and {kind} taps "
            f"{extra}. Paired with its mirror image, each tap gives a positive term at so low a "
            f"frequency, so there is no change of sign. The angle is {say(lead)}°.",
            slips={"Antisymmetric taps add 90°, and symmetric ones do not.": lead + 90 * mirror},
            within=1.5,
        ),
        picture=Picture(
            "A few taps, whose second half is the first half mirrored or mirrored and negated.",
            stalks,
            Panel("Tap number ℓ", "h[ℓ]", (-0.5, 9.5), (-5.5, 5.5)),
        ),
    )


@problem("08.read_the_zeros", "exam")
def read_the_zeros(draw: Draw) -> Problem:
    f0, n, nyquist = draw.pick(50, 60), draw.pick(12, 16), draw.pick(0, 1)
    orders, theta = sorted(draw.shuffled(range(2, n // 2))[:2]), 360 / n
    places = [0, *orders, *(-p for p in orders), *[n // 2] * nyquist]
    factors = [2 * _sin(theta / 2), *(2 * _cos(theta) - 2 * _cos(p * theta) for p in orders)]
    factors += [2 * _cos(theta / 2)] * nyquist
    gain = math.prod(draw.kept(factor) for factor in factors)
    ms, last = 500 * len(places) / (n * f0), ", and the zero at −1 gives 2 cos(θ/2)" * nyquist

    def plane(ax: Axes) -> None:
        for spoke in np.exp(2j * np.pi * np.arange(n) / n):
            ax.plot([0, spoke.real], [0, spoke.imag], color="#C8C8C8", lw=0.8)
        plots.circle(ax)
        zeros = np.exp(2j * np.pi * np.array(places) / n)
        ax.plot(zeros.real, zeros.imag, "o", color=plots.BLUE, mfc="white", ms=9, mew=2)
        ax.grid(False)

    return Problem(
        f"The figure shows all the zeros of an FIR filter with h[0] = 1. None is repeated, and the "
        f"spokes are {theta:g}° apart. The filter runs at {n * f0} Hz on a {f0} Hz system.",
        Part(
            "Apart from DC, what is the lowest frequency that it removes?",
            orders[0] * f0,
            "Hz",
            f"The first zero above the real axis is at {orders[0] * theta:g}°. A whole turn is "
            f"{n * f0} Hz, so each spoke is one harmonic, and this one is {orders[0] * f0} Hz.",
            slips={"The sampling rate is a whole turn, not half of one.": 2 * orders[0] * f0},
        ),
        Part(
            "Find its delay.",
            ms,
            "ms",
            f"Its {len(places)} zeros make {len(places) + 1} taps. With every zero on the circle, "
            f"they are symmetric or antisymmetric, and delay by (K − 1)/2 = {len(places) / 2:g} "
            f"samples. That is {say(ms)} ms.",
            slips={
                "There is one more tap than there are zeros.": ms * (1 - 1 / len(places)),
                "The delay is to the middle of the taps, not to their end.": 2 * ms,
            },
        ),
        Part(
            "Find the size of its gain for the fundamental.",
            gain,
            "",
            f"Treat it as a cascade, with θ = {theta:g}°. The zero at 1 gives 2 sin(θ/2), the "
            f"pairs for p = {orders[0]} and {orders[1]} give 2 cos θ − 2 cos pθ each{last}. The "
            f"product is {' × '.join(map(say, factors))} = {say(gain)}.",
            slips={"The zero at DC takes its toll of the fundamental too.": gain / factors[0]},
        ),
        picture=Picture(
            "The unit circle with evenly spaced spokes, and zeros at the ends of some of them.",
            plane,
            Panel("Real part of z", "Imaginary part of z", (-1.2, 1.2), (-1.2, 1.2), equal=True),
            height=4.2,
        ),
    )


@problem("08.overspeed", "exam")
def overspeed(draw: Draw) -> Problem:
    f0, n, rise = draw.pick(50, 60), draw.pick(12, 16, 20), draw.between(6, 12)
    volts, f = draw.between(8, 20, 2), f0 + rise
    below, above = 360 * rise / (n * f0), 360 * (f + f0) / (n * f0)
    shares = [_sin(n * u / 2) / (n * _sin(u / 2)) for u in (below, above)]
    # Where the two add up to 1, the true voltage would pass for the highest reading.
    draw.need(abs(sum(shares) - 1) > 0.02)
    near, far = (draw.kept(share) for share in shares)
    high, low = volts * (near + far), volts * (near - far)
    return Problem(
        f"A 59N element uses the one-cycle cosine and sine filters, with {n} samples a cycle at "
        f"{f0} Hz, and reads true at that frequency. The machine overspeeds to {f} Hz with a pure "
        f"{volts} V RMS at its neutral.\n\nEach filter is a rectangle times two exponentials. So, "
        "relative to nominal, the cosine filter's gain is A(Ω − θ) + A(Ω + θ) and the sine "
        "filter's is A(Ω − θ) − A(Ω + θ), where A(u) = sin(Nu/2)/[N sin(u/2)] for N taps. In "
        "one sample the input turns by Ω, and the nominal frequency by θ = 360°/N.",
        Part(
            "Find the highest value that the reading reaches.",
            high,
            "V",
            f"Here Ω − θ = {say(below)}° and Ω + θ = {say(above)}°, where A is {say(near)} and "
            f"{say(far)}. The outputs stay 90° apart, so they trace an ellipse whose half axes go "
            f"as the two gains. The greater gives {volts} × {say(near + far)} = {say(high)} V.",
            slips={
                "The exponential at the negative frequency adds its share.": volts * near,
                "That is the true voltage. Off nominal, neither gain is 1.": volts,
            },
            share=0.015,
        ),
        Part(
            "The element's timer resets at every dip. What is the highest pickup at which it "
            "could time out?",
            low,
            "V",
            "The reading must stay above the pickup all the way round the ellipse, so the lesser "
            f"gain decides: {volts} × {say(near - far)} = {say(low)} V.",
            slips={"The timer must survive the dips, not just see the crests.": high},
            share=0.015,
        ),
        Part(
            "At what frequency does the reading ripple?",
            2 * f,
            "Hz",
            f"The outputs go round {f} times a second, and an ellipse has two ends: {2 * f} Hz.",
            slips={
                "How often in one lap is an ellipse furthest from its centre?": f,
                "It is not a beat with the nominal frequency. Follow the ellipse.": rise,
            },
        ),
    )


@problem("08.windowed_sinc", "exam")
def windowed_sinc(draw: Draw) -> Problem:
    fs, degrees = draw.pick(1440, 1800, 2160, 2880), draw.between(30, 70, 5)
    probe = draw.pick(75, 90, 105)
    ideal = [degrees / 180, _sin(degrees) / math.pi, _sin(2 * degrees) / (2 * math.pi)]
    draw.need(probe > degrees + 10)
    taper = [0.54 - 0.46 * _cos(72 * (ell + 0.5)) for ell in (2, 1, 0)]
    centre, inner, outer = (draw.kept(h * w) for h, w in zip(ideal, taper, strict=True))
    total = centre + 2 * inner + 2 * outer
    terms = [centre, 2 * inner * _cos(probe), 2 * outer * _cos(2 * probe)]
    gain = sum(terms) / total
    return Problem(
        f"Design a five-tap low-pass filter for {fs} samples a second, with its cut-off at "
        f"{fs * degrees // 360} Hz. Take the ideal taps, sin Ωc(ℓ − 2)/[π(ℓ − 2)] for ℓ = 0 to 4, "
        "where Ωc is the cut-off in radians a sample. Multiply them by the Hamming window, "
        "0.54 − 0.46 cos[2π(ℓ + ½)/5], and then scale them for a gain of 1 at DC.",
        Part(
            "Find the centre tap of the ideal filter, before the window and the scaling.",
            ideal[0],
            "",
            f"The cut-off is {degrees}° a sample. At the centre the formula is 0/0, but a small "
            f"sine equals its angle, so the limit is Ωc/π = {degrees}/180 = {say(ideal[0])}.",
            slips={"The cut-off is 2π, not π, times its share of the sampling rate.": ideal[0] / 2},
        ),
        Part(
            "Find the centre tap of the finished filter.",
            centre / total,
            "",
            f"From the centre outwards, the ideal taps are {', '.join(map(say, ideal))}, and the "
            f"window is {', '.join(map(say, taper))}. The products are {say(centre)}, {say(inner)} "
            f"and {say(outer)}. The gain at DC is the sum of all five, {say(total)}, and dividing "
            f"by it gives {say(centre / total)}.",
            slips={
                "Each tap but the centre one comes twice.": centre / (centre + inner + outer),
                "Apply the window before you scale.": ideal[0] / (2 * sum(ideal) - ideal[0]),
            },
        ),
        Part(
            f"Find the size of the finished filter's gain at {fs * probe // 360} Hz.",
            gain,
            "",
            f"There Ω = {probe}°. Mirror taps add to cosines, so apart from the delay the gain is "
            f"({say(centre)} + 2 × {say(inner)} cos {probe}° + 2 × {say(outer)} cos {2 * probe}°)/"
            f"{say(total)}. So few taps make a very gentle slope, and it is still {say(gain)}.",
            share=0.03,
        ),
    )


@problem("08.equiripple", "exam")
def equiripple(draw: Draw) -> Problem:
    fs, keep, stop = draw.pick(720, 1080, 1440), draw.between(35, 70, 5), draw.between(115, 155, 5)
    draw.need(keep + stop > 180)
    outer = draw.kept(0.5 / (1 - _cos(stop)))
    ripple = draw.kept(outer * (1 - _cos(keep)))
    loss, middle = -20 * math.log10(ripple), 1 + ripple - 2 * outer
    return Problem(
        f"Three symmetric taps, h[0], h[1], h[0], run at {fs} Hz. Their gain should be 1 up to "
        f"{fs * keep // 360} Hz, and 0 from {fs * stop // 360} Hz to the Nyquist frequency, with "
        "the least possible worst error δ. That error is reached, with alternating signs, at DC "
        "and at the two band edges.",
        Part(
            "Find h[0].",
            outer,
            "",
            f"Apart from the delay, the gain is h[1] + 2h[0] cos Ω. It must be 1 + δ at 0°, 1 − δ "
            f"at {keep}° and δ at {stop}°. The first less the third is 2h[0](1 − cos {stop}°) = 1, "
            f"so h[0] = {say(outer)}.",
            slips={"The two outer taps add up to 2h[0] cos Ω. Give just one.": 2 * outer},
        ),
        Part(
            "By how many decibels, at the least, is the stop band weakened?",
            loss,
            "dB",
            f"The first less the second is 2h[0](1 − cos {keep}°) = 2δ, so δ = {say(ripple)}. That "
            f"is the highest gain in the stop band, and −20 log₁₀ δ = {say(loss)} dB.",
            slips={
                "The pass band swings by 2δ, from 1 + δ to 1 − δ.": loss - 20 * math.log10(2),
            },
        ),
        Part(
            "Find h[1].",
            middle,
            "",
            "An equiripple filter spends its allowance at DC too, where the taps add up to 1 + δ. "
            f"So h[1] = {say(1 + ripple)} − 2 × {say(outer)} = {say(middle)}.",
            slips={"The gain at DC is not 1. It has its share of the error.": 1 - 2 * outer},
        ),
    )


@problem("08.choose_window", "design")
def choose_window(draw: Draw) -> Problem:
    windows = {"Rectangle": (1, 13), "Hamming": (2, 43), "Blackman": (3, 58)}
    windows["Blackman-Harris"] = (4, 92)
    f0, n, third = draw.pick(50, 60), draw.pick(16, 20, 24), draw.between(6, 20, 2)
    allowed, budget = draw.pick(0.01, 0.02, 0.05, 0.1, 0.2, 0.5), draw.between(20, 45, 5)
    needed = 20 * math.log10(2 * third / allowed)
    delays = {name: 500 * (terms * n - 1) / (n * f0) for name, (terms, _) in windows.items()}
    draw.need(all(abs(lobe - needed) > 2 for _, lobe in windows.values()))
    first = next(name for name, (_, lobe) in windows.items() if lobe > needed)
    draw.need(abs(delays[first] - budget) > 1)
    fits = delays[first] < budget
    return Problem(
        f"A {f0} Hz element measures the fundamental with a tapered cosine and sine pair, at {n} "
        f"samples a cycle. The frequency wanders, and {third} V of third harmonic must read as no "
        f"more than {allowed:g} V. To be safe, suppose that its two spectral lines both meet the "
        "window's highest side lobe, and add. At nominal frequency the pair must keep a zero on "
        f"DC and on every harmonic. Its delay may be {budget} ms at most.",
        Part(
            "How many decibels down must the highest side lobe be?",
            needed,
            "dB",
            f"Each line may give {allowed / 2:g} V of the {third} V, so we need "
            f"20 log₁₀({third}/{allowed / 2:g}) = {say(needed)} dB.",
            slips={"There are two lines, so each may leak only half.": needed - 20 * math.log10(2)},
        ),
        Part(
            "Find the delay of the shortest Blackman pair that keeps those zeros.",
            delays["Blackman"],
            "ms",
            "Three terms put the first null three bins out. The next harmonic is that far away "
            f"only if the window is three cycles long. Its {3 * n} taps delay by "
            f"{(3 * n - 1) / 2} samples, or {say(delays['Blackman'])} ms.",
            slips={
                "In one cycle, the main lobe swallows the neighbouring harmonics.": (
                    delays["Rectangle"]
                ),
                "That is the window's length. The delay is to its middle.": 3000 / f0,
            },
            share=0.01,
        ),
        Choose(
            "Which window meets every need with the least delay?",
            [*windows, "None of them"],
            first if fits else "None of them",
            f"The first with side lobes low enough is {first}. It needs {windows[first][0]} "
            f"cycles, and delays by {say(delays[first], 3)} ms. "
            + (
                f"That is within {budget} ms, so take {first}."
                if fits
                else f"That is over {budget} ms, so none will do: the relay must track frequency."
            ),
        ),
        table=[
            ("Window", "Terms", "Highest side lobe (dB)"),
            *((name, terms, f"−{lobe}") for name, (terms, lobe) in windows.items()),
        ],
    )


@problem("08.decimate", "design")
def decimate(draw: Draw) -> Problem:
    f0, keep = draw.pick(50, 60), draw.between(160, 280, 20)
    budget, rates = draw.between(1.2, 4.4, 0.2), (12, 16, 24, 48)
    fast = 96 * f0
    widths = {n: n * f0 - 2 * keep for n in rates}
    draw.need(widths[12] > 150)
    least = {n: 3.3 * fast / widths[n] for n in rates}
    taps = {n: 2 * math.ceil((least[n] - 1) / 2) + 1 for n in rates}
    delays = {n: 500 * (taps[n] - 1) / fast for n in rates}
    draw.need(0.15 < (least[16] - 1) % 2 < 1.85)
    draw.need(all(abs(ms / budget - 1) > 0.08 for ms in delays.values()))
    best = min(n for n in rates if delays[n] < budget)
    others = ", ".join(f"{say(delays[n], 3)} ms at {n}" for n in rates)
    return Problem(
        f"A {f0} Hz relay samples at {fast} Hz, applies a low-pass FIR filter, and decimates. "
        f"Everything up to {keep} Hz must be kept, and whatever would fold into that band must be "
        "stopped. The filter is a Hamming-windowed sinc with an odd number of taps, K. From pass "
        f"band to stop band it needs a width of 3.3/K times the {fast} Hz at which it runs.",
        Part(
            "If 16 samples a cycle are kept, where must the stop band begin?",
            16 * f0 - keep,
            "Hz",
            f"At {16 * f0} samples a second, a frequency f folds to {16 * f0} − f. The lowest to "
            f"land in our band is {16 * f0} − {keep} = {16 * f0 - keep} Hz.",
            slips={"What folds to above the band that we keep does no harm.": 8 * f0},
        ),
        Part(
            "Find the delay of the shortest filter that will do that.",
            delays[16],
            "ms",
            f"The slope may be {widths[16]} Hz wide, so K must be at least 3.3 × {fast}/"
            f"{widths[16]} = {say(least[16])}. Take {taps[16]} taps, which delay by "
            f"{taps[16] // 2} fast samples, or {say(delays[16])} ms.",
            slips={"The filter runs at the fast rate, before any are discarded.": 6 * delays[16]},
        ),
        Choose(
            f"The filter may delay by {budget:g} ms. To spare the processor, which is the fewest "
            "of these that can be kept?",
            [f"{n} samples a cycle" for n in rates],
            f"{best} samples a cycle",
            "Keeping more samples moves the stop band away, so a gentler and shorter filter will "
            f"do. The delays are {others}. The first within {budget:g} ms is {best} samples a "
            "cycle.",
        ),
    )
