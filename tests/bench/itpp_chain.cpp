// The speed baseline: BICMB-PC on IT++'s encoder, SVD, max-log demodulator and Viterbi decoder,
// with the real split and one interleaver for the run. Prints its BER and Mbit/s as JSON.
//   bench-itpp 2|4 QAM_POINTS SNR_DB FRAMES [BITS]     (rate 2/3 at 2x2, and 4/5 at 4x4)
// With BITS, the link is --ofdm wifi20 --taps 0,-3,-6, with frames of that length.
#include <itpp/itcomm.h>
#include <itpp/itsignal.h>

#include <chrono>
#include <cstdio>
#include <string>
#include <vector>

namespace
{
using complex = std::complex<double>;
using matrices = std::vector<itpp::cmat>;
constexpr int fft_size = 64, prefix = 16;
constexpr complex i{0, 1};

itpp::cmat perfect_generator(int size)
{
    itpp::cmat g(size, size);
    for (int u = 0; u < size; u++) {
        if (size == 2) {
            const double t = 0.5 + (0.5 - u) * std::sqrt(5.0);
            g(u, 0) = 1.0 + i * (1 - t);
            g(u, 1) = t * g(u, 0);
        } else {
            const double t = 2 * std::cos(2 * itpp::pi * (1 << u) / 15);
            g(u, 0) = 1.0 + i * (t * t - 3);
            g(u, 1) = t * g(u, 0);
            g(u, 2) = t * (t * t - 3) + i * (4 * t - 1 - t * t * t);
            g(u, 3) = t * (t * t + t - 3) - 1 + i;
        }
    }
    return g / complex(std::sqrt(size == 2 ? 5.0 : 15.0));
}

class Chain
{
  public:
    Chain(int size, int points, double snr_db, int frame_bits, int used)
        : frame_bits(frame_bits), used(used), size(size),
          axis_bits(size * itpp::levels2bits(points) / 2), noise(size / itpp::inv_dB(snr_db)),
          generator(perfect_generator(size)), axis(size, itpp::round_i(std::sqrt(points)))
    {
        code.set_generator_polynomials(itpp::ivec("0133 0171"), 7);
        code.set_puncture_matrix(itpp::bmat(size == 2 ? "1 1; 1 0" : "1 1 1 1; 1 0 0 0"));
        coded_bits = code.encode_tail(itpp::zeros_b(frame_bits)).size();
        const int round = 2 * axis_bits * size * used;
        symbols = (coded_bits + round - 1) / round * size;
        interleaver.set_interleaver_depth(used * symbols * 2 * axis_bits);
        interleaver.randomize_interleaver_sequence();
        order = interleaver.get_interleaver_sequence();
    }

    int errors_in_a_frame()
    {
        const itpp::bvec bits = itpp::randb(frame_bits);
        const itpp::bvec sent = interleaver.interleave(
            itpp::concat(code.encode_tail(bits), itpp::randb(order.size() - coded_bits)));
        matrices paths, u(used), signals(used);
        for (int p = 0; p < (used > 1 ? 3 : 1); p++)
            paths.push_back(std::sqrt(used > 1 ? itpp::inv_dB(-3.0 * p) / 1.7524 : 1) *
                            itpp::randn_c(size, size));
        std::vector<itpp::vec> gains(used);
        for (int k = 0; k < used; k++) {
            itpp::cmat h = paths[0], v;
            for (size_t p = 1; p < paths.size(); p++)
                h += paths[p] *
                     std::polar(1.0, -2 * itpp::pi * bin(k) * static_cast<double>(p) / fft_size);
            itpp::svd(h, u[k], gains[k], v);
            signals[k] = v * transmit(sent, k);
        }
        if (used > 1)
            pass_multipath(paths, signals);
        else
            signals[0] = paths[0] * signals[0] + std::sqrt(noise) * itpp::randn_c(size, symbols);
        itpp::vec soft(order.size());
        for (int k = 0; k < used; k++)
            detect(u[k].H() * signals[k], gains[k], k, soft);
        const itpp::bvec decoded = code.decode_tail(soft.left(coded_bits));
        return itpp::sum(itpp::to_ivec(decoded + bits));
    }

  private:
    int bin(int k) const
    {
        return k < used / 2 ? fft_size + k - used / 2 : k - used / 2 + 1;
    }

    // The first bit of a subcarrier's vector n.
    int first_bit(int k, int n) const
    {
        return ((n / size * used + k) * size + n % size) * 2 * axis_bits;
    }

    void pass_multipath(const matrices &paths, matrices &signals) const
    {
        const int step = prefix + fft_size, length = symbols * step;
        itpp::cmat sent(size, length), air = std::sqrt(noise) * itpp::randn_c(size, length);
        itpp::cvec spectrum = itpp::zeros_c(fft_size), wave;
        for (int a = 0; a < size; a++)
            for (int s = 0; s < symbols; s++) {
                for (int k = 0; k < used; k++)
                    spectrum(bin(k)) = signals[k](a, s) * std::sqrt(fft_size);
                itpp::ifft(spectrum, wave);
                for (int t = 0; t < step; t++)
                    sent(a, s * step + t) = wave((t + fft_size - prefix) % fft_size);
            }
        for (int p = 0; p < 3; p++) {
            const itpp::cmat echo = paths[p] * sent;
            for (int n = p * size; n < length * size; n++)
                air(n) += echo(n - p * size);
        }
        for (int a = 0; a < size; a++) {
            const itpp::cvec received = air.get_row(a);
            for (int s = 0; s < symbols; s++) {
                itpp::fft(received.mid(s * step + prefix, fft_size), spectrum);
                for (int k = 0; k < used; k++)
                    signals[k](a, s) = spectrum(bin(k)) / std::sqrt(fft_size);
            }
        }
    }

    // Entry `row` of vector n lies in this slot, and is multiplied by i if it has wrapped around.
    int slot(int n, int row) const
    {
        return n / size * size + (n + row) % size;
    }
    complex phase(int n, int row) const
    {
        return n % size + row >= size ? i : 1;
    }

    itpp::cmat transmit(const itpp::bvec &sent, int k)
    {
        itpp::cmat z(size, symbols);
        for (int n = 0; n < symbols; n++) {
            const itpp::cvec spread =
                generator *
                itpp::to_cvec(axis.modulate_bits(sent.mid(first_bit(k, n), axis_bits)),
                              axis.modulate_bits(sent.mid(first_bit(k, n) + axis_bits, axis_bits)));
            for (int row = 0; row < size; row++)
                z(row, slot(n, row)) = M_SQRT1_2 * phase(n, row) * spread(row);
        }
        return z;
    }

    void detect(const itpp::cmat &streams, const itpp::vec &gains, int k, itpp::vec &soft)
    {
        itpp::cmat q, r;
        itpp::qr(itpp::to_cmat(itpp::diag(gains)) * generator, q, r);
        const itpp::cmat rotation = q.H();
        const itpp::mat triangle = M_SQRT1_2 * itpp::real(r);
        const itpp::QLLRvec no_prior = itpp::zeros_i(axis_bits);
        itpp::QLLRvec llrs;
        itpp::cvec thread(size);
        for (int n = 0; n < symbols; n++) {
            for (int row = 0; row < size; row++)
                thread(row) = std::conj(phase(n, row)) * streams(row, slot(n, row));
            const itpp::cvec y = rotation * thread;
            for (int part = 0; part < 2; part++) {
                // A true N0 overflows IT++'s fixed-point LLRs, and their scale does not matter.
                axis.demodulate_soft_bits(part ? itpp::imag(y) : itpp::real(y), triangle,
                                          std::max(noise, 0.05) / 2, no_prior, llrs,
                                          itpp::Modulator_ND::FULL_ENUM_MAXLOG);
                for (int bit = 0; bit < axis_bits; bit++)
                    soft(order(first_bit(k, n) + part * axis_bits + bit)) = llrs(bit);
            }
        }
    }

    int frame_bits, used, size, axis_bits, coded_bits = 0, symbols = 0;
    double noise;
    itpp::cmat generator;
    itpp::ND_UPAM axis;
    itpp::Punctured_Convolutional_Code code;
    itpp::Sequence_Interleaver<itpp::bin> interleaver;
    itpp::ivec order;
};
} // namespace

int main(int argc, char **argv)
try {
    if (argc != 5 && argc != 6)
        return 2;
    const int frame_bits = argc == 6 ? std::stoi(argv[5]) : 1024;
    Chain chain(std::stoi(argv[1]), std::stoi(argv[2]), std::stod(argv[3]), frame_bits,
                argc == 6 ? 52 : 1);
    const int frames = std::stoi(argv[4]);
    const auto start = std::chrono::steady_clock::now();
    double errors = 0;
    for (int frame = 0; frame < frames; frame++)
        errors += chain.errors_in_a_frame();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    const double bits = 1.0 * frames * frame_bits;
    std::printf("{\"ber\": %.3e, \"mbit_per_s\": %.4f}\n", errors / bits,
                bits / elapsed.count() / 1e6);
    return 0;
} catch (const std::exception &failure) {
    std::fprintf(stderr, "%s\n", failure.what());
    return 2;
}
