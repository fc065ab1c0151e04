"""Problems for chapter 06: the z-transform."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import signed


@problem("06.run_by_hand", "drill")
def run_by_hand(draw: Draw) -> Problem:
    b0, b1 = draw.between(2, 5), draw.between(2, 4)
    pole = draw.pick(-0.8, -0.6, -0.4, 0.4, 0.6, 0.8)
    x = draw.shuffled(range(1, 7))[:3]
    h1 = b1 + pole * b0
    h2, flipped = pole * h1, -pole * (b1 - pole * b0)
    y2, unturned = x[0] * h2 + x[1] * h1 + x[2] * b0, x[0] * b0 + x[1] * h1 + x[2] * h2
    draw.need(abs(h1) > 0.3 and abs(y2) > 1 and abs(unturned / y2 - 1) > 0.06)
    return Problem(
        f"A causal filter has H(z) = ({b0} + {b1}z⁻¹)/(1 {signed(-pole)}z⁻¹), and starts at rest.",
        Part(
            "Write its difference equation, and find h[2] of its impulse response.",
            h2,
            "",
            "Multiply out, read z⁻¹ as a delay, and take the old output to the other side: "
            f"y[k] = {b0}x[k] + {b1}x[k − 1] {signed(pole)}y[k − 1]. A single 1 at k = 0 gives "
            f"h[0] = {b0} and h[1] = {say(h1)}. Then only the feedback is left: h[2] = {say(h2)}.",
            slips={"The denominator's term changes sign when it crosses the equation.": flipped},
        ),
        Part(
            f"The input begins x[0] = {x[0]}, x[1] = {x[1]}, x[2] = {x[2]}. Find y[2].",
            y2,
            "",
            "Each sample starts its own echo, and by k = 2 the oldest has gone furthest: y[2] = "
            f"x[0]h[2] + x[1]h[1] + x[2]h[0] = {say(x[0] * h2)} {signed(x[1] * h1)} + "
            f"{x[2] * b0} = {say(y2)}.",
            slips={"In a convolution h[0] multiplies the newest sample.": unturned},
        ),
    )


@problem("06.offset_pole", "drill")
def offset_pole(draw: Draw) -> Problem:
    f0, n, x_over_r = draw.pick(50, 60), draw.pick(12, 16, 20), draw.between(3, 12)
    start = draw.between(2, 9)
    tau = draw.kept(1000 * x_over_r / (2 * math.pi * f0))
    step = 1000 / (n * f0)
    pole = math.exp(-step / tau)
    left = start * math.exp(-n * step / tau)
    return Problem(
        f"A fault on a {f0} Hz circuit with X/R = {x_over_r} starts with an offset of {start} kA. "
        f"A relay samples it {n} times a cycle, beginning at that instant.",
        Part(
            "Where is the pole of the offset's z-transform? Give three decimal places.",
            pole,
            "",
            f"The time constant is (X/R)/ω₀ = {say(tau)} ms, and a sample takes {say(step)} ms. "
            "Each sample is γ times the last, so the transform is a multiple of z/(z − γ), with "
            f"its pole at γ = exp(−{say(step)}/{say(tau)}) = {say(pole)}.",
            slips={"That pole is outside the circle, so its waveform would grow.": 1 / pole},
            within=0.002,
        ),
        Part(
            f"Find the offset at sample k = {n}.",
            left,
            "kA",
            f"A pole at γ gives the waveform γᵏ. Raised to the power {n}, ours is "
            f"{say(left / start)}, and that much of {start} kA is {say(left)} kA.",
            slips={"That is after one sample. The pole acts at every one.": start * pole},
        ),
    )


@problem("06.smoother", "drill")
def smoother(draw: Draw) -> Problem:
    f0, n = draw.pick(50, 60), draw.pick(12, 16, 20, 24)
    pole, weight = draw.between(0.5, 0.9, 0.1), draw.between(0.2, 0.8, 0.2)
    turn = cmath.rect(1, -2 * math.pi / n)
    below = draw.kept(1 - pole * turn)
    gain = weight / below
    return Problem(
        f"A relay samples at {n * f0} Hz, and smooths one of its channels by "
        f"y[k] = {pole:g}y[k − 1] + {weight:g}x[k].",
        Part(
            "Find the gain for a constant input.",
            weight / (1 - pole),
            "",
            f"The transfer function is {weight:g}/(1 − {pole:g}z⁻¹), and DC is at z = 1: "
            f"{weight:g}/{say(1 - pole)} = {say(weight / (1 - pole))}.",
            slips={
                "Gather the outputs on the left, and the feedback changes sign.": (
                    weight / (1 + pole)
                )
            },
        ),
        Part(
            f"By what complex number does it multiply a {f0} Hz phasor?",
            gain,
            "",
            f"That frequency advances {360 / n:g}° a sample, so z⁻¹ = 1∠−{360 / n:g}°. The "
            f"denominator is {say(below.real)} + j{say(below.imag)} = {say(below)}, and "
            f"{weight:g} over that is {say(gain)}.",
            slips={"z⁻¹ is a delay, so its angle is negative.": gain.conjugate()},
        ),
    )


@problem("06.read_the_ringing", "drill")
def read_the_ringing(draw: Draw) -> Problem:
    fs, period = draw.pick(600, 960, 1200, 2400), draw.pick(6, 8, 10, 12)
    left = draw.between(0.3, 0.7, 0.1)
    radius = left ** (1 / period)

    def response(ax: Axes) -> None:
        k = np.arange(27)
        plots.stems(ax, k, radius**k * np.cos(2 * np.pi * k / period))
        ax.set(xticks=range(0, 27, 2), yticks=np.arange(-10, 11, 2) / 10)
        ax.set_yticks(np.arange(-9, 10, 2) / 10, minor=True)
        ax.grid(which="minor", color="#E6E6E6")

    return Problem(
        f"The figure is the impulse response of a filter that runs at {fs} Hz. The filter has one "
        "conjugate pair of poles.",
        Part(
            "At what frequency does it ring?",
            fs / period,
            "Hz",
            f"The crests are {period} samples apart, so the poles lie at ±{360 // period}°. A "
            f"whole turn stands for {fs} Hz, and {fs}/{period} = {say(fs / period)} Hz.",
            slips={"From a crest to a trough is only half a period.": 2 * fs / period},
        ),
        Part(
            "Find the radius of the poles, to two decimal places.",
            radius,
            "",
            f"The envelope is multiplied by the radius at every sample. In {period} samples it "
            f"falls from 1 to {left:g}, so the radius is the {period}th root of {left:g}, which is "
            f"{say(radius)}.",
            slips={"That is the decay in a whole period. The radius is for one sample.": left},
            within=0.01,
        ),
        picture=Picture(
            "Samples of a cosine that starts at 1 and dies away.",
            response,
            Panel("Sample number k", "h[k]", (-0.5, 26.5), (-1, 1.05)),
            height=4.2,
        ),
    )


@problem("06.read_the_plane", "exam")
def read_the_plane(draw: Draw) -> Problem:
    fs, zero = draw.pick(800, 1000, 1200, 1600), draw.pick(-0.6, -0.4, 0.2, 0.4, 0.6)
    pole = complex(draw.between(-0.6, 0.8, 0.2), draw.between(0.4, 0.8, 0.2))
    draw.need(0.7 < abs(pole) < 0.95 and abs(pole.real) > 0.1)
    degrees, radius = draw.kept(math.degrees(cmath.phase(pole))), draw.kept(abs(pole))
    f, tau = fs * degrees / 360, -1000 / fs / math.log(radius)
    distance = abs(1 - pole)
    dc = 2 * (1 - zero) / distance**2
    draw.need(abs(distance - 1) > 0.06)

    def plane(ax: Axes) -> None:
        plots.pole_zero(ax, [-1, zero], [pole, pole.conjugate()])
        ax.set(xticks=np.arange(-5, 6) / 5, yticks=np.arange(-5, 6) / 5)
        ax.tick_params(labelsize=9)

    return Problem(
        f"The figure shows all the poles and zeros of a causal filter that runs at {fs} Hz. Each "
        "lies on a crossing of the grid. In its transfer function, b₀ = a₀ = 1.",
        Part(
            "At what frequency does its transient ring?",
            f,
            "Hz",
            f"The upper pole is at {pole.real:g} + j{pole.imag:g}, whose angle from the positive "
            f"real axis is {say(degrees)}°. The transient turns by that much at each sample: "
            f"{fs} × {say(degrees)}/360 = {say(f)} Hz.",
            slips={"It is a whole turn, not half of one, that stands for the rate.": 2 * f},
        ),
        Part(
            "Find the time constant with which the ringing dies.",
            tau,
            "ms",
            f"The radius is {say(radius)}, and it must equal exp(−Δt/τ). With Δt = "
            f"{say(1000 / fs)} ms, τ = −Δt/ln {say(radius)} = {say(tau)} ms.",
            slips={
                "In the z-plane the decay comes from the radius, not from the real part.": (
                    -1000 / fs / math.log(abs(pole.real))
                )
            },
            share=0.03,
        ),
        Part(
            "Find its gain at DC.",
            dc,
            "",
            f"Stand at z = 1. The zeros are 2 and {say(1 - zero)} away, and each pole is "
            f"{say(distance)} away. The gain is the product for the zeros over that for the "
            f"poles: 2 × {say(1 - zero)}/{say(distance)}² = {say(dc)}.",
            slips={"There are two poles, and each divides by its distance.": dc * distance},
        ),
        picture=Picture(
            "The z-plane, with two real zeros and a conjugate pair of poles inside the circle.",
            plane,
            Panel("Real part of z", "Imaginary part of z", (-1.1, 1.1), (-1.1, 1.1), equal=True),
            height=5.2,
        ),
    )


@problem("06.step_response", "exam")
def step_response(draw: Draw) -> Problem:
    slow, fast = draw.pick(0.7, 0.8, 0.9), draw.pick(-0.5, -0.4, -0.2, 0.2, 0.3, 0.4)
    weight, k = draw.between(0.2, 0.6, 0.1), draw.pick(6, 7, 8)
    final = draw.kept(weight / ((1 - slow) * (1 - fast)))
    c_slow = draw.kept(weight * slow**2 / ((slow - 1) * (slow - fast)))
    c_fast = draw.kept(weight * fast**2 / ((fast - 1) * (fast - slow)))
    y = final + c_slow * slow**k + c_fast * fast**k
    regions = draw.shuffled([f"|z| > {slow:g}", "|z| > 1", f"|z| < {abs(fast):g}"])
    return Problem(
        f"A demand meter runs y[k] = {say(slow + fast)}y[k − 1] {signed(-slow * fast)}y[k − 2] + "
        f"{weight:g}x[k]. It is at rest until its input steps from 0 to 1 at k = 0.",
        Part(
            "At what value does the output settle?",
            final,
            "",
            f"H(z) = {weight:g}z²/(z² − {say(slow + fast)}z {signed(slow * fast)}), whose poles "
            f"are {slow:g} and {fast:g}. Both are inside the circle, so only the step's own pole, "
            f"at 1, leaves anything. Its weight is H(1) = {weight:g}/({say(1 - slow)} × "
            f"{say(1 - fast)}) = {say(final)}.",
            slips={"That is y[0]. The feedback goes on adding to it.": weight},
        ),
        Part(
            "The output is that constant plus two terms of the form $c\\,z_i^k$. Find $c$ for the "
            "one that dies more slowly.",
            c_slow,
            "",
            f"The step is z/(z − 1), so Y(z)/z = {weight:g}z²/[(z − 1)(z − {slow:g})"
            f"(z {signed(-fast)})]. The slower pole is the one further from the origin. Cover "
            f"its factor and put z = {slow:g}: {say(weight * slow**2)}/({say(slow - 1)} × "
            f"{say(slow - fast)}) = {say(c_slow)}.",
            slips={
                "Expand Y(z)/z, not Y(z), so that each piece has a z on top.": c_slow * slow,
                "That is the weight in the impulse response. The step adds a factor.": (
                    weight * slow / (slow - fast)
                ),
            },
        ),
        Part(
            f"Find y[{k}].",
            y,
            "",
            f"The other weight is {say(c_fast)}, and the three add up to y[0] = {weight:g}, as "
            f"they should. By k = {k} the quick term has all but gone, and the slow one has "
            f"shrunk to {say(c_slow * slow**k)}. So y[{k}] = {say(y)}.",
            slips={"That is where it will settle. The slow term has not yet gone.": final},
        ),
        Choose(
            "What is the region of convergence of Y(z)?",
            regions,
            "|z| > 1",
            "The output runs forwards in time, so its transform converges outside its outermost "
            "pole. That is the step's, and the region is |z| > 1.",
            slips={"That is the region of H(z). The input brings a pole too.": f"|z| > {slow:g}"},
        ),
    )


@problem("06.trapezoid", "exam")
def trapezoid(draw: Draw) -> Problem:
    ohms, millihenries = draw.between(4, 8), draw.between(10, 20, 2)
    n, order = draw.pick(16, 20, 24), draw.pick(5, 7)
    fs = 50 * n
    arm = 2 * fs * millihenries / 1000
    pole = (arm - ohms) / (arm + ohms)
    reactance = arm * math.tan(math.pi * order / n)
    true = 0.1 * math.pi * order * millihenries
    return Problem(
        f"A relay samples at {fs} Hz. It computes the current in a branch of {ohms} Ω and "
        f"{millihenries} mH in series from the voltage across it, using the trapezoidal rule. "
        "The code has the form i[k] = γ i[k − 1] + b (v[k] + v[k − 1]).",
        Part(
            "Find γ, to three decimal places.",
            pole,
            "",
            "In 1/(R + sL), replace s by (2/Δt)(1 − z⁻¹)/(1 + z⁻¹). Since 2L/Δt = "
            f"{say(arm)} Ω, clearing the fractions gives (1 + z⁻¹)/({say(arm + ohms)} − "
            f"{say(arm - ohms)}z⁻¹). So γ = {say(arm - ohms)}/{say(arm + ohms)} = {say(pole)}.",
            slips={
                "That is where forward Euler puts the pole.": 1 - 2 * ohms / arm,
                "That is where backward Euler puts the pole.": 1 / (1 + 2 * ohms / arm),
            },
            within=0.002,
        ),
        Part(
            "Find b, in amperes per volt.",
            1 / (arm + ohms),
            "A/V",
            "The code has i[k] alone on the left, so divide top and bottom by the denominator's "
            f"first coefficient. That gives b = 1/{say(arm + ohms)} = {say(1 / (arm + ohms))} A/V.",
            slips={"Two voltage samples are added, so each has half the weight.": 2 / (arm + ohms)},
        ),
        Part(
            f"What reactance does the computed branch appear to have at {50 * order} Hz?",
            reactance,
            "Ω",
            f"That frequency turns by the angle Ω = {say(360 * order / n)}° a sample. On the "
            "unit circle (1 − z⁻¹)/(1 + z⁻¹) is j tan(Ω/2), so the resistance is untouched. The "
            "reactance, which should be "
            f"{say(true, 3)} Ω, becomes {say(arm)} × tan {say(180 * order / n)}° = "
            f"{say(reactance)} Ω.",
            slips={"That is the real inductor's. Put the code's z on the unit circle.": true},
        ),
    )


@problem("06.euler_inductor", "exam")
def euler_inductor(draw: Draw) -> Problem:
    f0, n = draw.pick(50, 60), draw.pick(8, 12, 16, 20)
    volts, millihenries = draw.between(100, 240, 20), draw.between(20, 60, 10)
    sign, sample, when = draw.pick((1, "k − 1", "late"), (-1, "k", "early"))
    half = 180 / n
    lag, arm = 90 + sign * half, n * f0 * millihenries / 1000
    current = draw.kept(volts / (2 * arm * math.sin(math.radians(half))))
    power = volts * current * math.cos(math.radians(lag))
    verdict = "gives out power" if sign > 0 else "wastes power"
    return Problem(
        f"A test set models a lossless reactor of {millihenries} mH by i[k] = i[k − 1] + "
        f"(Δt/L) v[{sample}], with {n} samples a cycle. The voltage is {volts} V RMS at {f0} Hz. "
        "Ignore any constant in the current.",
        Part(
            "By what angle does the model's current lag the voltage?",
            lag,
            "°",
            f"The voltage turns by θ = {2 * half:g}° a sample. "
            r"On the unit circle, $1 - z^{-1} = 2j\sin(\theta/2)\,e^{-j\theta/2}$. Dividing by it "
            f"gives a lag of 90° less half a sample. With v[{sample}] on top, the model is half a "
            f"sample {when} in all. Half a sample is {half:g}°, so the lag is {say(lag)}°.",
            slips={
                "That is the true reactor's. The rule is half a sample out.": 90,
                "That is Euler's other rule. Which voltage does this one use?": 180 - lag,
            },
            within=0.5,
        ),
        Part(
            "Find the model's RMS current.",
            current,
            "A",
            f"A delay changes no size, so the impedance is (L/Δt) × 2 sin(θ/2) = {say(arm)} × 2 "
            f"sin {half:g}° = {say(volts / current)} Ω. That is close to ω₀L, and the current is "
            f"{say(current)} A.",
        ),
        Part(
            "Find the mean power that the model absorbs. It is negative if power is given out.",
            power,
            "W",
            f"A true reactor would absorb none. This one {verdict}, as though it had a "
            f"{'negative' if sign > 0 else 'positive'} resistance: {volts} × {say(current)} × "
            f"cos {say(lag)}° = {say(power)} W.",
            slips={"Is the lag more or less than 90°? That settles the sign.": -power},
        ),
    )


@problem("06.keep_euler", "design")
def keep_euler(draw: Draw) -> Problem:
    millihenries, microfarads = draw.between(10, 40, 5), draw.between(40, 120, 10)
    least = draw.pick(0.5, 1, 1.5, 2, 3, 4)
    most, rates = 3 * least, (4, 8, 16)
    decay, square = 500 * least / millihenries, 1e9 / (millihenries * microfarads)
    ring = math.sqrt(square - decay**2)
    radius = abs(1 + complex(-decay, ring) / 1000)
    needed = 1000 / (least * microfarads)
    draw.need(all(abs(needed / rate - 1) > 0.06 for rate in rates))
    options = [*(f"Forward Euler at {rate} kHz" for rate in rates), "Rewrite it with the trapezoid"]
    right = options[sum(rate < needed for rate in rates)]
    return Problem(
        f"A relay's replica of a series RLC bank, with {millihenries} mH and {microfarads} µF, is "
        "written with forward Euler and runs at 1 kHz. The user may set any resistance from "
        f"{least:g} to {most:g} Ω. The replica must be stable at every setting. Running it faster "
        "is cheaper than rewriting it, and the slower it runs the better.",
        Part(
            f"Find the radius of the replica's poles at present, with {least:g} Ω set.",
            radius,
            "",
            f"The roots of LCs² + RCs + 1 are s = −{say(decay)} ± j{say(ring)} per second. Forward "
            f"Euler puts them at 1 + sΔt = {say(1 - decay / 1000)} ± j{say(ring / 1000)}, whose "
            f"radius is {say(radius)}.",
            slips={
                "That is where the poles belong. Euler's rule only approximates exp(sΔt).": (
                    math.exp(-decay / 1000)
                )
            },
            share=0.01,
        ),
        Part(
            "Above what sampling rate is it stable at every setting?",
            needed,
            "kHz",
            "We need |1 + sΔt| < 1, or Δt < −2 Re s/|s|². Here Re s = −R/2L and |s|² = 1/LC, so "
            f"Δt < RC. The least resistance is the worst: RC = {say(least * microfarads)} µs, "
            f"and the rate must exceed {say(needed)} kHz.",
            slips={
                "The least damping is the hardest case, not the most.": needed / 3,
                "Twice the ringing frequency avoids aliasing, but not instability.": (
                    ring / math.pi / 1000
                ),
            },
        ),
        Choose(
            "The processor offers 4, 8 and 16 kHz. What should be done?",
            options,
            right,
            f"Only a rate above {say(needed, 3)} kHz will do. "
            + (
                "None is on offer, but the trapezoid is stable at any rate."
                if needed > rates[-1]
                else "Even then the model has too little damping, but it cannot run away."
            )
            + f" {right}.",
        ),
    )


@problem("06.word_length", "design")
def word_length(draw: Draw) -> Problem:
    minutes, ms = draw.between(5, 45), draw.pick(20, 25, 40, 50, 80, 100, 125, 200)
    gap = -math.expm1(-ms / (60_000 * minutes))
    steps = {bits: gap * 2**bits for bits in range(16, 21)}
    draw.need(steps[16] > 1.1 and all(abs(each % 1 - 0.5) > 0.04 for each in steps.values()))
    error = {bits: 100 * abs(each / round(each) - 1) for bits, each in steps.items()}
    draw.need(error[16] > 3.5 and error[20] < 2 and all(abs(e - 2) > 0.2 for e in error.values()))
    stored = -ms / 60_000 / math.log1p(-round(steps[16]) / 2**16)
    best = min(bits for bits in error if error[bits] < 2)
    tried = "; ".join(
        f"with {bits} places {say(steps[bits])} becomes {round(steps[bits])}, an error of "
        f"{error[bits]:.1f}%"
        for bits in range(17, best + 1)
    )
    return Problem(
        f"A motor's thermal replica runs y[k] = γ y[k − 1] + (1 − γ) x[k] every {ms} ms, and "
        f"should have a time constant of {minutes} minutes. The relay stores γ to 16 binary "
        "places, that is, as the nearest multiple of 1/65536.",
        Part(
            "How far inside the unit circle should the pole be? Answer in millionths.",
            1e6 * gap,
            "millionths",
            "The pole belongs at exp(−Δt/τ). So close to 1, its distance from the circle is very "
            f"nearly Δt/τ = {ms / 1000:g}/{60 * minutes}, or {say(1e6 * gap)} millionths.",
            slips={"Put the step and the time constant in the same unit.": 6e7 * gap},
        ),
        Part(
            "What time constant does the stored pole give?",
            stored,
            "min",
            f"That distance is {say(steps[16])} steps of 1/65536, and is stored as "
            f"{round(steps[16])}. The time constant goes inversely as the distance: {minutes} × "
            f"{say(steps[16])}/{round(steps[16])} = {say(stored)} min.",
            slips={
                "A pole nearer to the circle has a longer memory. Turn the ratio over.": (
                    minutes**2 / stored
                ),
                "That is what was wanted. Round the pole first.": minutes,
            },
        ),
        Choose(
            "What is the fewest binary places that bring this time constant within 2%?",
            [f"{bits} places" for bits in range(17, 21)],
            f"{best} places",
            f"Each further place doubles the count of steps before it is rounded: {tried}. So it "
            f"takes {best} places. Updating less often would help too, by moving the pole inwards.",
        ),
    )
