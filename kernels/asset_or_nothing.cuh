// gpugreeks::asset_or_nothing, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(a);
  const double t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135623730951 < t2;
  const bool is4 = t2 < t1 * 0.7071067811865476;
  const double t5 = exponent(a) - exponent(b);
  const double t6 = is4 ? t5 + 1.0 : t5;
  const double t7 = is3 ? t1 + t1 : t1;
  const double t8 = is4 ? t2 + t2 : t2;
  const double t9 = (t7 - t8) / (t7 + t8);
  const double t10 = t9 * t9;
  const double t11 = t10 * t10;
  const double t12 = fma(fma(0.15314033295099747, t11, 0.22222198560884446), t11, 0.3999999999941415);
  const double t13 = fma(fma(0.14796127595282332, t11, 0.18183564981675324), t11, 0.28571428742505356);
  const double t14 = fma(t9 * t10, fma(t12, t10, fma(t13, t11, 0.6666666666666734)), t9 + t9);
  const double t15 = b == 0.0 ? infinity<double>() : fma(is3 ? t6 - 1.0 : t6, 0.6931471805599453, t14);
  return t15;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(a);
  const float t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135f < t2;
  const bool is4 = t2 < t1 * 0.70710677f;
  const float t5 = exponent(a) - exponent(b);
  const float t6 = is4 ? t5 + 1.0f : t5;
  const float t7 = is3 ? t1 + t1 : t1;
  const float t8 = is4 ? t2 + t2 : t2;
  const float t9 = (t7 - t8) / (t7 + t8);
  const float t10 = t9 * t9;
  const float t11 = fmaf(0.39977533f, t10, fmaf(0.2987194f, t10 * t10, 0.66666776f));
  const float t12 = fmaf(is3 ? t6 - 1.0f : t6, 0.6931472f, fmaf(t9 * t10, t11, t9 + t9));
  return b == 0.0f ? infinity<float>() : t12;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_ASSET_OR_NOTHING_CUH
#define GPUGREEKS_ASSET_OR_NOTHING_CUH

namespace gpugreeks {

template <typename T> struct asset_or_nothing_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION asset_or_nothing_outputs<double> asset_or_nothing(double sign, double spot,
    double strike, double expiry, double vol, double rate, double dividend) {
  const bool is1 = fabs(sign) == 1.0;
  const bool is2 = 0.0 < spot && spot < infinity<double>();
  const bool is3 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is4 = is1 != (sign == sign) || is2 != (spot == spot) || is3 != (rate == rate);
  const bool is5 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is6 = 0.0 <= vol && vol < infinity<double>();
  const bool is7 = is4 || is5 != (dividend == dividend) || is6 != (vol == vol);
  const bool is8 = 0.0 <= strike && strike < infinity<double>();
  const bool is9 = 0.0 <= expiry && expiry < infinity<double>();
  const bool illegal = is7 || is8 != (strike == strike) || is9 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is8 && is9);
  const double t10 = -dividend;
  const double abs_expiry = fabs(expiry);
  const double carry = rate - dividend;
  const double asset_discount = exp(larger(-rate, t10) * abs_expiry) * (0.0 < carry ? 1.0 : exp(-fabs(carry) * abs_expiry));
  const double asset = spot * asset_discount;
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(spot, abs_strike);
  const double moneyness = log_spot_over_strike + carry * abs_expiry;
  const double abs_vol = fabs(vol);
  const double t11 = sqrt(abs_expiry);
  const double t12 = abs_vol * t11;
  const double per_deviation = 1.0 / t12;
  const double centre = times(moneyness, per_deviation);
  const double d1 = centre + t12 * 0.5;
  const double t13 = sign * d1;
  const double t14 = exp(-0.5 * t13 * t13) * 0.3989422804014327;
  const double t15 = t14 * mills(fabs(t13));
  const double t16 = 0.0 < t13 ? 1.0 - t15 : t15;
  const double price = asset * t16;
  const double log_spot_over_strike_by_spot = 1.0 / spot;
  const double centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
  const double t17 = sign * centre_by_spot;
  const double t18 = times(t14, t17);
  const double delta = t16 * asset_discount + asset * t18;
  const double t19 = asset_discount * t18;
  const double t20 = -times(t13, t17);
  const double t21 = times(t14, t20);
  const double t22 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t22;
  const double centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
  const double t23 = sign * centre_by_spot_spot;
  const double t24 = times(t21, t17) + times(t14, t23);
  const double gamma = t19 + (t19 + asset * t24);
  const double t25 = -(per_deviation * per_deviation);
  const double per_deviation_by_vol = t25 * t11;
  const double centre_by_vol = times(moneyness, per_deviation_by_vol);
  const double d1_by_vol = centre_by_vol + 0.5 * t11;
  const double t26 = sign * d1_by_vol;
  const double t27 = times(t14, t26);
  const double vega = asset * t27;
  const double t28 = exp(t10 * abs_expiry);
  const double asset_discount_by_expiry = t28 * t10;
  const double asset_by_expiry = spot * asset_discount_by_expiry;
  const double t29 = abs_vol * (0.5 * (1.0 / t11));
  const double per_deviation_by_expiry = t25 * t29;
  const double centre_by_expiry = times(carry, per_deviation) + times(moneyness, per_deviation_by_expiry);
  const double d1_by_expiry = centre_by_expiry + 0.5 * t29;
  const double t30 = sign * d1_by_expiry;
  const double t31 = times(t14, t30);
  const double theta = -(t16 * asset_by_expiry + asset * t31);
  const double centre_by_rate = times(abs_expiry, per_deviation);
  const double rho = asset * times(t14, sign * centre_by_rate);
  const double asset_discount_by_carry = t28 * abs_expiry;
  const double asset_by_carry = spot * asset_discount_by_carry;
  const double crho = t16 * asset_by_carry + rho;
  const double t32 = times(t14, -times(t13, t26));
  const double centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
  const double t33 = sign * centre_by_spot_vol;
  const double t34 = times(t32, t17) + times(t14, t33);
  const double vanna = asset_discount * t27 + asset * t34;
  const double t35 = times(t14, -times(t13, t30));
  const double centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
  const double t36 = sign * centre_by_spot_expiry;
  const double t37 = times(t35, t17) + times(t14, t36);
  const double t38 = asset_discount * t31 + t16 * asset_discount_by_expiry + (t18 * asset_by_expiry + asset * t37);
  const double charm = -t38;
  const double t39 = asset_discount * t24;
  const double t40 = times(t21, t20) + times(t14, -(times(t17, t17) + times(t13, t23)));
  const double t41 = times(t21, t23);
  const double t42 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot_spot;
  const double log_spot_over_strike_by_spot_spot_spot = -(2.0 * t42);
  const double centre_by_spot_spot_spot = times(log_spot_over_strike_by_spot_spot_spot, per_deviation);
  const double t43 = times(t40, t17) + t41 + (t41 + times(t14, sign * centre_by_spot_spot_spot));
  const double speed = t39 + (t39 + (t39 + asset * t43));
  const double t44 = t18 * asset_discount_by_expiry + asset_discount * t37;
  const double t45 = times(t35, t20) + times(t14, -(times(t30, t17) + times(t13, t36)));
  const double centre_by_spot_spot_expiry = times(log_spot_over_strike_by_spot_spot, per_deviation_by_expiry);
  const double t46 = times(t35, t23) + times(t14, sign * centre_by_spot_spot_expiry);
  const double t47 = t24 * asset_by_expiry + asset * (times(t45, t17) + times(t21, t36) + t46);
  const double colour = -(t44 + (t44 + t47));
  const double t48 = asset_discount * t34;
  const double t49 = times(t32, t20) + times(t14, -(times(t26, t17) + times(t13, t33)));
  const double centre_by_spot_spot_vol = times(log_spot_over_strike_by_spot_spot, per_deviation_by_vol);
  const double t50 = times(t32, t23) + times(t14, sign * centre_by_spot_spot_vol);
  const double zomma = t48 + (t48 + asset * (times(t49, t17) + times(t21, t33) + t50));
  const double per_deviation_by_vol_vol = t11 * -(2.0 * (per_deviation * per_deviation_by_vol));
  const double centre_by_vol_vol = times(moneyness, per_deviation_by_vol_vol);
  const double vomma = asset * (times(t32, t26) + times(t14, sign * centre_by_vol_vol));

  asset_or_nothing_outputs<double> out;
  out.price = nan_if(unusable, price);
  out.delta = nan_if(unusable, delta);
  out.gamma = nan_if(unusable, gamma);
  out.vega = nan_if(unusable, vega);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, rho);
  out.crho = nan_if(unusable, crho);
  out.vanna = nan_if(unusable, vanna);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, speed);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, zomma);
  out.vomma = nan_if(unusable, vomma);
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION asset_or_nothing_outputs<float> asset_or_nothing(float sign, float spot,
    float strike, float expiry, float vol, float rate, float dividend) {
  const bool is1 = fabsf(sign) == 1.0f;
  const bool is2 = 0.0f < spot && spot < infinity<float>();
  const bool is3 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is4 = is1 != (sign == sign) || is2 != (spot == spot) || is3 != (rate == rate);
  const bool is5 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is6 = 0.0f <= vol && vol < infinity<float>();
  const bool is7 = is4 || is5 != (dividend == dividend) || is6 != (vol == vol);
  const bool is8 = 0.0f <= strike && strike < infinity<float>();
  const bool is9 = 0.0f <= expiry && expiry < infinity<float>();
  const bool illegal = is7 || is8 != (strike == strike) || is9 != (expiry == expiry);
  const bool unusable = !(is1 && is2 && is3 && is5 && is6 && is8 && is9);
  const float t10 = -dividend;
  const float abs_expiry = fabsf(expiry);
  const float carry = rate - dividend;
  const float asset_discount = expf(larger(-rate, t10) * abs_expiry) * (0.0f < carry ? 1.0f : expf(-fabsf(carry) * abs_expiry));
  const float asset = spot * asset_discount;
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(spot, abs_strike);
  const float moneyness = log_spot_over_strike + carry * abs_expiry;
  const float abs_vol = fabsf(vol);
  const float t11 = sqrtf(abs_expiry);
  const float t12 = abs_vol * t11;
  const float per_deviation = 1.0f / t12;
  const float centre = times(moneyness, per_deviation);
  const float d1 = centre + t12 * 0.5f;
  const float t13 = sign * d1;
  const float t14 = expf(-0.5f * t13 * t13) * 0.3989423f;
  const float t15 = t14 * mills(fabsf(t13));
  const float t16 = 0.0f < t13 ? 1.0f - t15 : t15;
  const float price = asset * t16;
  const float log_spot_over_strike_by_spot = 1.0f / spot;
  const float centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
  const float t17 = sign * centre_by_spot;
  const float t18 = times(t14, t17);
  const float delta = t16 * asset_discount + asset * t18;
  const float t19 = asset_discount * t18;
  const float t20 = -times(t13, t17);
  const float t21 = times(t14, t20);
  const float t22 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t22;
  const float centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
  const float t23 = sign * centre_by_spot_spot;
  const float t24 = times(t21, t17) + times(t14, t23);
  const float gamma = t19 + (t19 + asset * t24);
  const float t25 = -(per_deviation * per_deviation);
  const float per_deviation_by_vol = t25 * t11;
  const float centre_by_vol = times(moneyness, per_deviation_by_vol);
  const float d1_by_vol = centre_by_vol + 0.5f * t11;
  const float t26 = sign * d1_by_vol;
  const float t27 = times(t14, t26);
  const float vega = asset * t27;
  const float t28 = expf(t10 * abs_expiry);
  const float asset_discount_by_expiry = t28 * t10;
  const float asset_by_expiry = spot * asset_discount_by_expiry;
  const float t29 = abs_vol * (0.5f * (1.0f / t11));
  const float per_deviation_by_expiry = t25 * t29;
  const float centre_by_expiry = times(carry, per_deviation) + times(moneyness, per_deviation_by_expiry);
  const float d1_by_expiry = centre_by_expiry + 0.5f * t29;
  const float t30 = sign * d1_by_expiry;
  const float t31 = times(t14, t30);
  const float theta = -(t16 * asset_by_expiry + asset * t31);
  const float centre_by_rate = times(abs_expiry, per_deviation);
  const float rho = asset * times(t14, sign * centre_by_rate);
  const float asset_discount_by_carry = t28 * abs_expiry;
  const float asset_by_carry = spot * asset_discount_by_carry;
  const float crho = t16 * asset_by_carry + rho;
  const float t32 = times(t14, -times(t13, t26));
  const float centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
  const float t33 = sign * centre_by_spot_vol;
  const float t34 = times(t32, t17) + times(t14, t33);
  const float vanna = asset_discount * t27 + asset * t34;
  const float t35 = times(t14, -times(t13, t30));
  const float centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
  const float t36 = sign * centre_by_spot_expiry;
  const float t37 = times(t35, t17) + times(t14, t36);
  const float t38 = asset_discount * t31 + t16 * asset_discount_by_expiry + (t18 * asset_by_expiry + asset * t37);
  const float charm = -t38;
  const float t39 = asset_discount * t24;
  const float t40 = times(t21, t20) + times(t14, -(times(t17, t17) + times(t13, t23)));
  const float t41 = times(t21, t23);
  const float t42 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot_spot;
  const float log_spot_over_strike_by_spot_spot_spot = -(2.0f * t42);
  const float centre_by_spot_spot_spot = times(log_spot_over_strike_by_spot_spot_spot, per_deviation);
  const float t43 = times(t40, t17) + t41 + (t41 + times(t14, sign * centre_by_spot_spot_spot));
  const float speed = t39 + (t39 + (t39 + asset * t43));
  const float t44 = t18 * asset_discount_by_expiry + asset_discount * t37;
  const float t45 = times(t35, t20) + times(t14, -(times(t30, t17) + times(t13, t36)));
  const float centre_by_spot_spot_expiry = times(log_spot_over_strike_by_spot_spot, per_deviation_by_expiry);
  const float t46 = times(t35, t23) + times(t14, sign * centre_by_spot_spot_expiry);
  const float t47 = t24 * asset_by_expiry + asset * (times(t45, t17) + times(t21, t36) + t46);
  const float colour = -(t44 + (t44 + t47));
  const float t48 = asset_discount * t34;
  const float t49 = times(t32, t20) + times(t14, -(times(t26, t17) + times(t13, t33)));
  const float centre_by_spot_spot_vol = times(log_spot_over_strike_by_spot_spot, per_deviation_by_vol);
  const float t50 = times(t32, t23) + times(t14, sign * centre_by_spot_spot_vol);
  const float zomma = t48 + (t48 + asset * (times(t49, t17) + times(t21, t33) + t50));
  const float per_deviation_by_vol_vol = t11 * -(2.0f * (per_deviation * per_deviation_by_vol));
  const float centre_by_vol_vol = times(moneyness, per_deviation_by_vol_vol);
  const float vomma = asset * (times(t32, t26) + times(t14, sign * centre_by_vol_vol));

  asset_or_nothing_outputs<float> out;
  out.price = nan_if(unusable, price);
  out.delta = nan_if(unusable, delta);
  out.gamma = nan_if(unusable, gamma);
  out.vega = nan_if(unusable, vega);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, rho);
  out.crho = nan_if(unusable, crho);
  out.vanna = nan_if(unusable, vanna);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, speed);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, zomma);
  out.vomma = nan_if(unusable, vomma);
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_ASSET_OR_NOTHING_CUH
