"""Problems for chapter 05: Fourier series, transform and DFT."""

import cmath
import math

from matplotlib.axes import Axes

from relaylib.course import plots
from relaylib.course.plots import Panel
from relaylib.course.problems import Choose, Draw, Part, Picture, Problem, problem, say

from .fairness import rectangular, signed

ROOT2 = math.sqrt(2)


@problem("05.bins", "drill")
def bins(draw: Draw) -> Problem:
    f0, n, cycles = draw.pick(50, 60), draw.pick(16, 20, 32), draw.pick(2, 4, 5)
    order, size = draw.pick(2, 3, 5, 7), draw.between(600, 4800, 300)
    window, peak = n * cycles, order * cycles
    rms = ROOT2 * size / window
    return Problem(
        f"A recorder samples a steady current {n * f0} times a second. It takes $K$ = {window} "
        r"samples and finds their DFT, $F_q = \sum_k x[k]\,e^{-j2\pi qk/K}$. "
        f"Bin {peak} has a size of {size} A.",
        Part(
            "To what frequency does that bin belong?",
            order * f0,
            "Hz",
            f"Bins are spaced by one over the window's duration, {n * f0}/{window} = "
            f"{say(f0 / cycles)} Hz. Bin {peak} is therefore at {order * f0} Hz.",
            slips={"A bin is a whole harmonic only if the window is one cycle long.": peak * f0},
        ),
        Part(
            "Find the RMS current at that frequency.",
            rms,
            "A",
            f"Dividing by the {window} samples gives the coefficient, {say(size / window)} A. The "
            f"mirror bin, {window - peak}, holds as much again, so the peak is twice the "
            f"coefficient and the RMS value is √2 times it: {say(rms)} A.",
            slips={
                "That is the peak value.": ROOT2 * rms,
                "That is the coefficient of one exponential. A real wave has two.": size / window,
            },
        ),
    )


@problem("05.series_to_phasor", "drill")
def series_to_phasor(draw: Draw) -> Problem:
    mean, second = draw.between(120, 240, 20), draw.between(60, 160, 20)
    cosine, sine = draw.between(100, 400, 50), draw.pick(-1, 1) * draw.between(150, 400, 50)
    phasor = complex(cosine, -sine) / ROOT2
    squares = (cosine**2 + sine**2 + second**2) / 2
    rms = math.sqrt(mean**2 + squares)
    return Problem(
        f"A current, in amperes, is {mean} + {cosine} cos ω₀t {signed(sine)} sin ω₀t + "
        f"{second} cos 2ω₀t.",
        Part(
            "Find the RMS phasor of its fundamental, with a cosine reference.",
            phasor,
            "A",
            "A sine lags the cosine by 90°, so its amount is multiplied by −j. The phasor is "
            f"({rectangular(complex(cosine, -sine))})/√2 = {say(phasor)} A.",
            slips={
                "A sine lags a cosine, so its amount goes with −j.": phasor.conjugate(),
                "The amounts in a series are peak values, and a phasor is RMS.": ROOT2 * phasor,
            },
        ),
        Part(
            "Find the RMS value of the whole current.",
            rms,
            "A",
            "The four shapes are orthogonal, so their mean squares add. A sinusoid's is half its "
            f"peak squared, but a constant's is not halved: √({mean}² + ({cosine}² + "
            f"{abs(sine)}² + {second}²)/2) = {say(rms)} A.",
            slips={
                "A constant is its own RMS value. Do not divide it by √2.": math.sqrt(
                    mean**2 / 2 + squares
                ),
                "The direct current heats as well.": math.sqrt(squares),
            },
            share=0.01,
        ),
    )


@problem("05.missed_heat", "drill")
def missed_heat(draw: Draw) -> Problem:
    first = draw.between(100, 160, 20)
    others = {3: draw.between(40, 80, 10), 5: draw.between(20, 50, 10), 7: draw.pick(10, 20, 30)}
    draw.need(others[3] > others[5] > others[7])
    extra = sum(amperes**2 for amperes in others.values())
    rms = math.sqrt(first**2 + extra)
    missed = 100 * extra / (first**2 + extra)

    def spectrum(ax: Axes) -> None:
        plots.stems(ax, [1, *others], [first, *others.values()], ms=6)
        ax.set_yticks(range(0, 171, 10))

    return Problem(
        "The figure is the whole spectrum of the current in a cable that feeds an office block. "
        "Each line is an RMS value. Take the cable's resistance to be the same at every frequency.",
        Part(
            "Find the true RMS current.",
            rms,
            "A",
            f"By Parseval's theorem the squares add: √({first}² + {others[3]}² + {others[5]}² + "
            f"{others[7]}²) = {say(rms)} A.",
            slips={
                "Currents of different frequencies add as squares.": first + sum(others.values())
            },
        ),
        Part(
            "What percentage of the cable's heat is missed by a relay that measures only the "
            "fundamental?",
            missed,
            "%",
            f"Heat goes as the square. The harmonics supply {extra} A² of the whole "
            f"{first**2 + extra} A², which is {say(missed)}%.",
            slips={
                "That is the share of the current. Heat goes as its square.": (
                    100 * (1 - first / rms)
                )
            },
            within=1,
        ),
        picture=Picture(
            "A line spectrum with a fundamental and the third, fifth and seventh harmonics.",
            spectrum,
            Panel("Harmonic order", "RMS current (A)", (0, 8), (0, 170)),
            height=4.2,
        ),
    )


@problem("05.coil", "drill")
def coil(draw: Draw) -> Problem:
    f0, microhenries = draw.pick(50, 60), draw.pick(0.5, 1, 2)
    order, first, harmonic = draw.pick(3, 5, 7), draw.between(150, 400, 50), draw.pick(60, 90, 120)
    milliohms = draw.kept(2 * math.pi * f0 * microhenries / 1000)
    current = first / milliohms
    share = 100 * harmonic / (order * first)
    return Problem(
        f"A Rogowski coil gives $v = M\\,di/dt$, with $M$ = {microhenries:g} µH. Its voltage holds "
        f"{first} mV at {f0} Hz and {harmonic} mV at {order * f0} Hz, both RMS.",
        Part(
            "Find the RMS value of the fundamental current.",
            current,
            "A",
            f"Differentiation multiplies each line of a spectrum by jω. At {f0} Hz, ωM is "
            f"{say(milliohms)} mΩ, so the current is {first}/{say(milliohms)} = {say(current)} A.",
            slips={"The rule uses ω, which is 2π times the frequency.": 2 * math.pi * current},
        ),
        Part(
            "How large is the harmonic in the current, as a percentage of the fundamental?",
            share,
            "%",
            f"At {order} times the frequency the coil is {order} times as sensitive, and we must "
            f"divide that out: 100 × {harmonic}/({order} × {first}) = {say(share)}%.",
            slips={
                "That is its share of the voltage. The coil favours harmonics.": order * share,
                "The coil has multiplied by the order already. Undo that.": order**2 * share,
            },
        ),
    )


@problem("05.three_meters", "exam")
def three_meters(draw: Draw) -> Problem:
    north, south = draw.between(120, 300, 10), draw.between(320, 500, 10)
    gap, sigma = draw.pick(-1, 1) * draw.between(12, 30, 3), draw.between(8, 15)
    incomer = north + south + gap
    best, total = north + gap / 3, incomer - gap / 3
    spread = sigma * math.sqrt(2 / 3)
    return Problem(
        "A battery supplies two DC feeders, north and south, and nothing else. Ammeters in the "
        f"feeders read {north} A and {south} A, while one in the battery's lead reads {incomer} A. "
        f"Their errors are independent, average zero, and have a standard deviation of {sigma} A "
        "each. Take the two feeder currents as the unknowns of a least-squares fit.",
        Part(
            "Write the normal equations, and estimate the north current to the nearest ampere.",
            best,
            "A",
            "Call the north current c₁ and the south c₂. The meters should read c₁, c₂ and their "
            "sum, so the rows of S are (1, 0), (0, 1) and (1, 1). Correlating each column with the "
            f"columns and with the readings gives 2c₁ + c₂ = {north + incomer} and c₁ + 2c₂ = "
            f"{south + incomer}. Twice the first less the second is 3c₁ = {3 * north + gap}, so "
            f"c₁ = {say(best)} A.",
            slips={
                "The other two meters also say something about this current.": north,
                "The battery's meter is no better than the others. It takes a share of the "
                "blame too.": north + gap / 2,
            },
            within=0.6,
        ),
        Part(
            "Estimate the battery's current to the nearest ampere.",
            total,
            "A",
            f"The readings disagree by {abs(gap)} A, and the fit has moved each by a third of "
            f"that. With c₂ = {say(south + gap / 3)} A, the sum c₁ + c₂ is {say(total)} A.",
            slips={
                "The sum of two readings is less certain than one, so a plain average is "
                "not the best.": incomer - gap / 2
            },
            within=0.6,
        ),
        Part(
            "Find the standard deviation of the north estimate.",
            spread,
            "A",
            r"The covariance is $\sigma^2 (S^T S)^{-1}$. The matrix with rows (2, 1) and (1, 2) "
            "has the determinant 3, so its inverse has 2/3 on the diagonal. The deviation is "
            f"{sigma} × √(2/3) = {say(spread)} A.",
            slips={
                "The matrix scales the variance. Take its square root.": 2 * sigma / 3,
                "The columns are not orthogonal. Invert the whole matrix.": sigma / ROOT2,
            },
        ),
    )


@problem("05.pulse_train", "exam")
def pulse_train(draw: Draw) -> Problem:
    height, start = draw.between(200, 700, 100), draw.between(30, 210, 30)
    width = draw.pick(60, 90, 120)
    centre = start + width // 2
    draw.need(centre != 180 and centre + start != 360)
    mean = height * width / 360
    size = draw.kept(ROOT2 * height / math.pi * math.sin(math.radians(width / 2)))
    phasor = cmath.rect(size, -math.radians(centre))
    second = ROOT2 * height / (2 * math.pi) * math.sin(math.radians(width))

    def waveform(ax: Axes) -> None:
        end = start + width
        ax.plot([0, start, start, end, end, 360], [0, 0, height, height, 0, 0], color=plots.RED)
        ax.set(xticks=range(0, 361, 30), yticks=range(0, 801, 100))

    return Problem(
        "A damaged rectifier draws one flat pulse of current in every cycle. The figure shows one "
        "whole cycle, with time zero at its left edge.",
        Part(
            "Find the direct current.",
            mean,
            "A",
            f"The pulse is {height} A high and {width}° wide, so the mean is {height} × "
            f"{width}/360 = {say(mean)} A.",
            slips={"That is the RMS value, not the mean.": height * math.sqrt(width / 360)},
        ),
        Part(
            "Find the RMS phasor of the fundamental, with a cosine reference.",
            phasor,
            "A",
            r"Integrating over a pulse of height $I$ and width $w$, centred on zero, gives "
            r"$c_p = I \sin(pw/2)/(\pi p)$. The phasor is √2 times that, or "
            f"√2 × {height} × sin {width // 2}°/π = {say(size)} A. Our pulse is centred on "
            f"{centre}°, and a delay turns the phasor back by as much: {say(phasor)} A.",
            slips={
                "A later pulse lags. Its angle is minus that of its centre.": phasor.conjugate(),
                "That is the coefficient. The phasor is √2 times it.": phasor / ROOT2,
                "The fundamental peaks at the middle of the pulse, not at its start.": (
                    cmath.rect(size, -math.radians(start))
                ),
            },
            share=0.03,
        ),
        Part(
            "Find the RMS value of the second harmonic.",
            second,
            "A",
            "There is no negative pulse half a cycle later to cancel the even harmonics. With "
            f"p = 2 the same formula gives √2 × {height} × sin {width}°/(2π) = {say(second)} A.",
            slips={"Integrating harmonic p brings down a divisor of p.": 2 * second},
        ),
        picture=Picture(
            "One cycle of a current that is zero but for one rectangular pulse.",
            waveform,
            Panel("Angle ω₀t (°)", "Current (A)", (0, 360), (-40, 800)),
        ),
    )


@problem("05.eight_samples", "exam")
def eight_samples(draw: Draw) -> Problem:
    offset, peak, second = draw.between(4, 12), draw.between(30, 60, 5), draw.between(10, 20, 2)
    angle, twist = (draw.pick(-150, -120, -60, -30, 30, 60, 120, 150) for _ in range(2))
    x = [
        round(
            offset
            + peak * math.cos(math.radians(45 * k + angle))
            + second * math.cos(math.radians(90 * k + twist))
        )
        for k in range(8)
    ]
    gaps, sums = [x[k] - x[k + 4] for k in range(4)], [x[k] + x[k + 4] for k in range(4)]
    bin1 = draw.kept(sum(gap * cmath.rect(1, -math.pi * k / 4) for k, gap in enumerate(gaps)))
    bin2 = complex(sums[0] - sums[2], sums[3] - sums[1])
    first, harmonic = ROOT2 / 8 * bin1, ROOT2 / 8 * bin2
    return Problem(
        "The table holds one cycle of a transformer's current, sampled eight times. Neglect "
        "aliasing. Give phasors as RMS, with a cosine reference at k = 0.",
        Part(
            "Find the direct current.",
            sum(x) / 8,
            "A",
            f"Bin 0 is the plain sum, {sum(x)} A, and the mean is an eighth of it: "
            f"{say(sum(x) / 8)} A.",
            slips={"The √2 is for sinusoids. Bin 0 needs only 1/N.": ROOT2 * sum(x) / 8},
        ),
        Part(
            "Find the phasor of the fundamental.",
            first,
            "A",
            "Bin 1 turns each sample back by 45° more than the last. Samples four apart get "
            f"opposite signs, so subtract them first, leaving {', '.join(map(str, gaps))}. Turn "
            f"these by 0°, −45°, −90° and −135°, and add: F₁ = {rectangular(bin1)}. The phasor is "
            f"√2/8 of that, {say(first)} A.",
            slips={
                "The DFT turns each sample backwards: its exponent is negative.": first.conjugate(),
                "2/N gives the peak. An RMS phasor takes √2/N.": ROOT2 * first,
            },
        ),
        Part(
            "Find the phasor of the second harmonic.",
            harmonic,
            "A",
            "Bin 2 turns by 90° a sample, so samples four apart get the same weight. Their sums "
            f"are {', '.join(map(str, sums))}, and the weights 1, −j, −1 and j give F₂ = "
            f"{rectangular(bin2)}. The scale is again √2/8, so the phasor is {say(harmonic)} A.",
            slips={
                "The weights run 1, −j, −1, j.": harmonic.conjugate(),
                "The scale is √2/N for every harmonic, whatever its order.": harmonic / 2,
            },
        ),
        table=[("k", *range(8)), ("x[k] (A)", *x)],
    )


@problem("05.lone_pulse", "exam")
def lone_pulse(draw: Draw) -> Problem:
    f0, amperes = draw.pick(50, 60), draw.between(400, 1200, 100)
    ms, later = draw.pick(2.5, 3, 4, 5, 6), draw.pick(7, 8, 9, 11, 12)
    f, area = 2 * f0, amperes * ms / 1000
    half_angle, turn = math.pi * f * ms / 1000, 0.36 * f * later
    factor = 2 * abs(math.sin(math.radians(turn / 2)))
    draw.need(factor > 0.5 and abs(factor - 1) > 0.1 and factor < 1.9)
    size = draw.kept(area * math.sin(half_angle) / half_angle)
    both = size * factor
    return Problem(
        f"A crowbar circuit draws a single rectangular pulse of {amperes} A for {ms:g} ms. A "
        f"relay nearby watches {f} Hz, and we want to know how much the pulse has there.",
        Part(
            "What is the lowest frequency at which the pulse's Fourier transform is zero?",
            1000 / ms,
            "Hz",
            "The correlation vanishes when a whole turn of the exponential fits in the pulse, "
            f"which is at 1/({ms:g} ms) = {say(1000 / ms)} Hz.",
            slips={"Half a turn does not cancel. It takes a whole one.": 500 / ms},
        ),
        Part(
            f"Find the size of the transform at {f} Hz.",
            size,
            "A s",
            f"At DC the transform is the pulse's area, {say(area)} A s. Elsewhere that is "
            f"multiplied by (sin u)/u, where u = ωT/2 = {say(half_angle)} rad. So the size is "
            f"{say(area)} × {say(math.sin(half_angle) / half_angle)} = {say(size)} A s.",
            slips={
                "That is the value at DC.": area,
                "ωT/2 is in radians. Was your calculator set to degrees?": (
                    area * math.sin(math.radians(half_angle)) / half_angle
                ),
            },
        ),
        Part(
            f"An equal pulse of the opposite sign starts {later} ms after the first one started. "
            f"Find the size of the transform of the two together at {f} Hz.",
            both,
            "A s",
            f"The delay turns the second transform back by φ = 360° × {f} × {later / 1000:g} = "
            f"{say(turn)}°, and its sign makes us subtract it. The first is thus multiplied by "
            r"$|1 - e^{-j\varphi}| = 2|\sin(\varphi/2)|$ = "
            f"{say(factor)}, which gives {say(both)} A s.",
            slips={"Transforms add as complex numbers, and the delay has turned one.": 2 * size},
        ),
    )


@problem("05.choose_rate", "design")
def choose_rate(draw: Draw) -> Problem:
    first, limit = draw.pick(400, 500, 600), draw.pick(1, 2, 3, 4, 5)
    amperes = {
        5: draw.between(80, 110, 10),
        7: draw.between(50, 70, 5),
        11: draw.between(30, 44, 2),
        13: draw.between(22, 28, 2),
        17: draw.between(14, 21),
        19: draw.between(8, 13),
        23: draw.between(4, 7),
        25: draw.between(2, 3),
    }
    rates = (12, 16, 18, 20, 24, 32)
    error = {n: 100 * (amperes.get(n - 1, 0) + amperes.get(n + 1, 0)) / first for n in rates}
    nearest = error[12]
    error[12] += error[24]
    draw.need(all(abs(percent - limit) > 0.15 for percent in error.values()))
    best = min(n for n in rates if error[n] < limit)
    listed = ", ".join(f"{say(error[n], 3)}% at {n}" for n in rates)
    return Problem(
        f"A drive draws {first} A of fundamental, and the RMS harmonics in the table and no "
        "others. A cheap meter with no anti-alias filter is to read the fundamental from bin 1 of "
        "a one-cycle DFT. The frequency is exactly nominal, and the harmonics may have any angles.",
        Part(
            "Find the worst error, as a percentage of the fundamental, at 12 samples a cycle.",
            error[12],
            "%",
            "Bin 1 collects every harmonic that is one away from a multiple of N: here 11, 13, 23 "
            "and 25. Once sampled they have the same frequency, so at worst they add in line: "
            f"100 × ({amperes[11]} + {amperes[13]} + {amperes[23]} + {amperes[25]})/{first} = "
            f"{say(error[12])}%.",
            slips={
                "The neighbours of 2N fold onto bin 1 as well.": nearest,
                "After folding they share one frequency, so they add as phasors, not as squares.": (
                    100 * math.hypot(*(amperes[p] for p in (11, 13, 23, 25))) / first
                ),
            },
        ),
        Part(
            "Find it at 16 samples a cycle.",
            error[16],
            "%",
            "Now the impostors are 15, 17, 31 and 33, and the drive makes only one of them. The "
            f"rest fold onto other bins, and do no harm: 100 × {amperes[17]}/{first} = "
            f"{say(error[16])}%.",
            slips={
                "All of those alias, but only one lands on bin 1.": (
                    100 * sum(size for p, size in amperes.items() if p > 8) / first
                )
            },
        ),
        Choose(
            f"Which is the lowest of these rates that keeps the error within {limit}%?",
            [f"{n} samples a cycle" for n in rates],
            f"{best} samples a cycle",
            f"In the same way the worst error is {listed}. Faster is not always better, since a "
            f"multiple of six meets the drive's harmonics on both sides. The first within {limit}% "
            f"is {best} samples a cycle.",
        ),
        table=[("Harmonic", *amperes), ("Current (A)", *amperes.values())],
    )


@problem("05.alarm_setting", "design")
def alarm_setting(draw: Draw) -> Problem:
    f0, sag = draw.pick(50, 60), draw.pick(1, 1.5, 2, 2.5)
    whole, banks = draw.between(400, 1200, 100), draw.pick(2, 3, 4)
    draw.need(whole % banks == 0)
    leak, signal = 4 / 3 * sag / f0 * whole, 2 * whole / banks / (3 * math.pi)
    low, high, settings = 1.25 * leak, 0.8 * signal, (20, 30, 45, 65)
    sound = [amperes for amperes in settings if low < amperes < high]
    draw.need(len(sound) == 1 or low > 1.05 * high)
    draw.need(all(abs(each / edge - 1) > 0.04 for each in settings for edge in (low, high)))
    verdict = (
        f"Only {sound[0]} A lies between them."
        if sound
        else "No setting can do both. The relay must track the frequency, or watch each heater."
    )
    return Problem(
        f"A feeder supplies {banks} equal heaters, each through its own pair of thyristors. They "
        f"always run at full heat, and together draw a pure sinusoid of {whole} A RMS. An alarm "
        "on bin 2 of a one-cycle DFT is to show that one thyristor has stopped firing. The "
        f"sampling is fixed for {f0} Hz, but the supply can sag to {f0 - sag:g} Hz.\n\n"
        "If the frequency is wrong by a small fraction δ, a spectral line that is d bins away "
        "leaks about δ/d of the fundamental into a bin. A half-wave rectified cosine of unit crest "
        r"has the two-sided Fourier coefficients $c_p = 1/[\pi(1 - p^2)]$ for even $p$.",
        Part(
            "Estimate the most that bin 2 can read, in RMS amperes, with every heater healthy.",
            leak,
            "A",
            f"Here δ = {sag:g}/{f0} = {say(sag / f0)}. A real sinusoid has two lines, at bins +1 "
            "and −1, which are one and three bins away. At the worst starting angle their leaks "
            f"add: (1 + 1/3) × {say(sag / f0)} × {whole} = {say(leak)} A.",
            slips={"The line at the negative frequency leaks too.": 0.75 * leak},
            share=0.04,
        ),
        Part(
            "Find the RMS second harmonic at nominal frequency when one thyristor has failed.",
            signal,
            "A",
            f"That heater's crest is √2 × {whole // banks} A, and the others add no harmonic. The "
            f"RMS value is √2 times the coefficient: √2 × √2 × {whole // banks}/(3π) = "
            f"{say(signal)} A.",
            slips={
                "Only one heater is distorted.": banks * signal,
                "There are two factors of √2: one to find the crest, and one from the coefficient "
                "to RMS.": signal / ROOT2,
            },
        ),
        Choose(
            "The pickup must be at least 1.25 times your first answer, and at most 0.8 times your "
            "second. Which setting will do?",
            [*(f"{amperes} A" for amperes in settings), "None of them"],
            f"{sound[0]} A" if sound else "None of them",
            f"Security asks for at least {say(low, 3)} A, and dependability for at most "
            f"{say(high, 3)} A. {verdict}",
        ),
    )
