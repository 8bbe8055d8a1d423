// The speed baseline: BICMB-PC on IT++'s encoder, SVD, max-log demodulator and Viterbi decoder,
// with the real split and one interleaver for the run. Prints its BER and Mbit/s as JSON.
//   bench-itpp 2|4 QAM_POINTS SNR_DB FRAMES      (rate 2/3 at 2x2, and 4/5 at 4x4)
#include <itpp/itcomm.h>

#include <chrono>
#include <cstdio>
#include <string>

namespace
{
using complex = std::complex<double>;
constexpr int frame_bits = 1024;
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
    Chain(int size, int points, double snr_db)
        : size(size), axis_bits(size * itpp::levels2bits(points) / 2),
          noise(size / itpp::inv_dB(snr_db)), generator(perfect_generator(size)),
          axis(size, itpp::round_i(std::sqrt(points)))
    {
        code.set_generator_polynomials(itpp::ivec("0133 0171"), 7);
        code.set_puncture_matrix(itpp::bmat(size == 2 ? "1 1; 1 0" : "1 1 1 1; 1 0 0 0"));
        coded_bits = code.encode_tail(itpp::zeros_b(frame_bits)).size();
        vectors = (coded_bits + 2 * axis_bits * size - 1) / (2 * axis_bits * size) * size;
        interleaver.set_interleaver_depth(vectors * 2 * axis_bits);
        interleaver.randomize_interleaver_sequence();
        order = interleaver.get_interleaver_sequence();
    }

    int errors_in_a_frame()
    {
        const itpp::bvec bits = itpp::randb(frame_bits);
        const itpp::cmat h = itpp::randn_c(size, size);
        itpp::cmat u, v;
        itpp::vec gains;
        itpp::svd(h, u, gains, v);
        const itpp::cmat received =
            h * v * transmit(bits) + std::sqrt(noise) * itpp::randn_c(size, vectors);
        const itpp::bvec decoded = code.decode_tail(detect(u.H() * received, gains));
        return itpp::sum(itpp::to_ivec(decoded + bits));
    }

  private:
    // Entry `row` of vector n lies in this slot, and is multiplied by i if it has wrapped around.
    int slot(int n, int row) const
    {
        return n / size * size + (n + row) % size;
    }
    complex phase(int n, int row) const
    {
        return n % size + row >= size ? i : 1;
    }

    itpp::cmat transmit(const itpp::bvec &bits)
    {
        const itpp::bvec sent = interleaver.interleave(
            itpp::concat(code.encode_tail(bits), itpp::randb(order.size() - coded_bits)));
        itpp::cmat z(size, vectors);
        for (int n = 0; n < vectors; n++) {
            const itpp::cvec spread =
                generator *
                itpp::to_cvec(axis.modulate_bits(sent.mid(2 * n * axis_bits, axis_bits)),
                              axis.modulate_bits(sent.mid((2 * n + 1) * axis_bits, axis_bits)));
            for (int row = 0; row < size; row++)
                z(row, slot(n, row)) = M_SQRT1_2 * phase(n, row) * spread(row);
        }
        return z;
    }

    itpp::vec detect(const itpp::cmat &streams, const itpp::vec &gains)
    {
        itpp::cmat q, r;
        itpp::qr(itpp::to_cmat(itpp::diag(gains)) * generator, q, r);
        const itpp::cmat rotation = q.H();
        const itpp::mat triangle = M_SQRT1_2 * itpp::real(r);
        const itpp::QLLRvec no_prior = itpp::zeros_i(axis_bits);
        itpp::QLLRvec llrs;
        itpp::cvec thread(size);
        itpp::vec soft(order.size());
        for (int n = 0; n < vectors; n++) {
            for (int row = 0; row < size; row++)
                thread(row) = std::conj(phase(n, row)) * streams(row, slot(n, row));
            const itpp::cvec y = rotation * thread;
            for (int part = 0; part < 2; part++) {
                // A true N0 overflows IT++'s fixed-point LLRs, and their scale does not matter.
                axis.demodulate_soft_bits(part ? itpp::imag(y) : itpp::real(y), triangle,
                                          std::max(noise, 0.05) / 2, no_prior, llrs,
                                          itpp::Modulator_ND::FULL_ENUM_MAXLOG);
                for (int bit = 0; bit < axis_bits; bit++)
                    soft(order((2 * n + part) * axis_bits + bit)) = llrs(bit);
            }
        }
        return soft.left(coded_bits);
    }

    int size, axis_bits, coded_bits = 0, vectors = 0;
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
    if (argc != 5)
        return 2;
    Chain chain(std::stoi(argv[1]), std::stoi(argv[2]), std::stod(argv[3]));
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
