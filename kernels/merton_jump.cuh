// gpugreeks::merton_jump, for float and double, on the device and on the host.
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

GPUGREEKS_FUNCTION double pow2(double k) { return ldexp(1.0, int(k)); }
GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float pow2(float k) { return ldexpf(1.0f, int(k)); }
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
  const double t1 = mantissa(b);
  const double t2 = mantissa(a);
  const double t3 = (t1 < t2 * 0.7071067811865476 ? 1.0 : 0.0) - (t2 * 1.4142135623730951 < t1 ? 1.0 : 0.0);
  const double t4 = t1 * pow2(t3);
  const double t5 = (t2 - t4) / (t2 + t4);
  const double t6 = t5 * t5;
  const double t7 = fma(fma(0.14796127595282332, t6, 0.15314033295099747), t6, 0.18183564981675324);
  const double t8 = fma(fma(t7, t6, 0.22222198560884446), t6, 0.28571428742505356);
  const double t9 = fma(fma(t8, t6, 0.3999999999941415), t6, 0.6666666666666734);
  const double t10 = fma(exponent(a) - exponent(b) + t3, 0.6931471805599453, fma(t5 * t6, t9, t5 + t5));
  return b == 0.0 ? infinity<double>() : t10;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(b);
  const float t2 = mantissa(a);
  const float t3 = (t1 < t2 * 0.70710677f ? 1.0f : 0.0f) - (t2 * 1.4142135f < t1 ? 1.0f : 0.0f);
  const float t4 = t1 * pow2(t3);
  const float t5 = (t2 - t4) / (t2 + t4);
  const float t6 = t5 * t5;
  const float t7 = fmaf(t5 * t6, fmaf(fmaf(0.2987194f, t6, 0.39977533f), t6, 0.66666776f), t5 + t5);
  const float t8 = b == 0.0f ? infinity<float>() : fmaf(exponent(a) - exponent(b) + t3, 0.6931472f, t7);
  return t8;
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

#ifndef GPUGREEKS_MERTON_JUMP_CUH
#define GPUGREEKS_MERTON_JUMP_CUH

namespace gpugreeks {

template <typename T> struct merton_jump_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION merton_jump_outputs<double> merton_jump(double sign, double spot,
    double strike, double expiry, double vol, double rate, double jump_intensity,
    double jump_fraction, double dividend) {
  const double t1 = fabs(sign);
  const bool is2 = t1 < 1.0 || 1.0 < t1 || (fabs(spot) == infinity<double>() || spot <= 0.0);
  const bool is3 = is2 || (fabs(strike) == infinity<double>() || strike < 0.0);
  const bool is4 = is3 || (fabs(expiry) == infinity<double>() || expiry < 0.0);
  const bool is5 = is4 || (fabs(vol) == infinity<double>() || vol < 0.0) || fabs(rate) == infinity<double>();
  const bool is6 = fabs(jump_intensity) == infinity<double>() || jump_intensity < 0.0;
  const bool is7 = fabs(jump_fraction) == infinity<double>() || jump_fraction < 0.0;
  const bool is8 = is5 || is6 || (is7 || 1.0 <= jump_fraction) || fabs(dividend) == infinity<double>();
  const bool is9 = is8 || 150.0 < jump_intensity * expiry;
  const bool is10 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is11 = is10 || is_nan(vol) || is_nan(rate) || is_nan(jump_intensity);
  const bool is12 = is11 || is_nan(jump_fraction) || is_nan(dividend) || is9;
  const double log_spot_over_strike = log_ratio(spot, strike);
  const double t13 = rate - dividend;
  const double t14 = larger(1e-60, expiry);
  const double t15 = -t13 * t14;
  const double moneyness = log_spot_over_strike - t15;
  const bool is16 = 0.0 < moneyness;
  const double t17 = is16 ? -1.0 : 1.0;
  const bool is18 = sign == t17;
  const double t19 = t13 - rate;
  const double asset_discount = exp(t19 * t14);
  const double t20 = (spot - strike) * asset_discount - strike * (asset_discount * expm1(t15));
  const double asset = spot * asset_discount;
  const double t21 = -rate;
  const double discount = exp(t21 * t14);
  const double cash = strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 && t15 < 1.0 ? t20 : asset - cash;
  const double t22 = jump_intensity * t14;
  const double t23 = smaller(300.0, t22 + 10.0 * sqrt(fabs(t22)) + 22.0);
  const double t24 = exp(-0.5 * t22);
  const bool is25 = 0.0 < jump_intensity;
  const double years_per_jump = is25 ? jump_fraction / jump_intensity : 0.0;
  const double diffusion_years_by_expiry = is25 ? 1.0 - jump_fraction : 1.0;
  const double diffusion_years = t14 * diffusion_years_by_expiry;
  const double t26 = larger(1e-30, vol);
  const double t27 = is16 ? cash : asset;
  const double t28 = larger(0.0, t17 * asset_less_cash);
  const bool is29 = 0.0 < t17;
  const double log_spot_over_strike_by_spot = 1.0 / spot;
  const double asset_discount_by_expiry = asset_discount * t19;
  const double asset_by_expiry = spot * asset_discount_by_expiry;
  const double t30 = -t17;
  const double discount_by_expiry = discount * t21;
  const double cash_by_expiry = strike * discount_by_expiry;
  const double t31 = 0.5 * diffusion_years_by_expiry;
  const double discount_by_rate = discount * -t14;
  const double cash_by_rate = strike * discount_by_rate;
  const double asset_discount_by_carry = asset_discount * t14;
  const double asset_by_carry = spot * asset_discount_by_carry;
  const double t32 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t32;
  double t33 = 0;
  double t34 = 0;
  double t35 = 0;
  double t36 = 0;
  double t37 = 0;
  double t38 = 0;
  double t39 = 0;
  double t40 = 0;
  double t41 = 0;
  double t42 = 0;
  double t43 = 0;
  double t44 = 0;
  double t45 = 0;
  double t46 = 1;
  double t47 = 1;
  for (double t48 = 0; t48 < t23; ++t48) {
    const double t49 = t48 == 0.0 ? t24 : 1.0;
    t46 *= 0.0 < t48 ? t22 / t48 : t49;
    const double t50 = t24 * t46;
    const double t51 = sqrt(diffusion_years + t48 * years_per_jump);
    const double t52 = t26 * t51;
    const double t53 = 1.0 / t52;
    const double t54 = times(moneyness, t53);
    const double t55 = fabs(t54);
    const double t56 = t52 * 0.5;
    const double z = t55 - t56;
    const bool is57 = z < -0.5;
    const double d1 = t54 + t56;
    const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
    const double height = asset * density;
    const double t58 = smaller(1000000000.0, is57 ? -z : z);
    const double t59 = fma(4.762985994965875e-07, t58, 1.4850207272512522e-05);
    const double t60 = fma(t59, t58, 0.0002264032382474509);
    const double t61 = fma(t60, t58, 0.002199485571349835);
    const double t62 = fma(t61, t58, 0.014984740399973082);
    const double t63 = fma(t62, t58, 0.07455248194186453);
    const double t64 = fma(t63, t58, 0.27403571203787974);
    const double t65 = fma(t64, t58, 0.7358781280710327);
    const double t66 = fma(t65, t58, 1.3878072893492601);
    const double t67 = fma(t66, t58, 1.6749291052242203);
    const double t68 = fma(t67, t58, 1.0);
    const double t69 = fma(4.7629859948490873e-07, t58, 1.485020727610287e-05);
    const double t70 = fma(t69, t58, 0.0002254506406147061);
    const double t71 = fma(t70, t58, 0.0021697851853985563);
    const double t72 = fma(t71, t58, 0.014536695717301146);
    const double t73 = fma(t72, t58, 0.07030204718028008);
    const double t74 = fma(t73, t58, 0.246294295130946);
    const double t75 = fma(t74, t58, 0.6076806970894028);
    const double t76 = fma(t75, t58, 0.9730198458653455);
    const double t77 = fma(t76, t58, 0.7978845608028654);
    const double t78 = 1.0 / fma(t58, t68, t77);
    const double mills_near = t68 * t78;
    const double t79 = smaller(1000000000.0, is57 ? t55 + t55 : t52);
    const double t80 = t58 + t79;
    const double t81 = fma(fma(fma(4.762985994965875e-07, t80, t59), t80, t60), t80, t61);
    const double t82 = fma(fma(fma(fma(t81, t80, t62), t80, t63), t80, t64), t80, t65);
    const double t83 = fma(fma(t82, t80, t66), t80, t67);
    const double t84 = fma(t79, t83, t68);
    const double t85 = fma(fma(fma(4.7629859948490873e-07, t80, t69), t80, t70), t80, t71);
    const double t86 = fma(fma(fma(fma(t85, t80, t72), t80, t73), t80, t74), t80, t75);
    const double t87 = fma(t86, t80, t76);
    const double t88 = 1.0 / fma(t80, t84, fma(t79, t87, t77));
    const double mills_far = t84 * t88;
    const double mills_difference = fma(t68, t84 + t87, -t77 * t83) * t78 * (t79 * t88);
    const double time_value = is57 ? t27 - height * (mills_near + mills_far) : height * mills_difference;
    const double black_price = t28 + time_value;
    const double t89 = density * (is16 ? mills_far : mills_near);
    const double asset_weight = t17 * (is29 != (is16 || is57) ? t89 : 1.0 - t89);
    const double black_price_by_spot = asset_weight * asset_discount;
    const double t90 = t17 * d1;
    const double t91 = exp(-0.5 * t90 * t90) * 0.3989422804014327;
    const double d1_by_spot = times(log_spot_over_strike_by_spot, t53);
    const double t92 = t17 * d1_by_spot;
    const double asset_weight_by_spot = t17 * times(t91, t92);
    const double black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
    const double black_price_by_vol = times(height, t51);
    t47 *= 1.0 < t48 ? t22 / (t48 - 1.0) : t49;
    const double t93 = ((t48 < 1.0 ? 0.0 : t24 * t47) - t50) * jump_intensity;
    const double d2 = t54 - t56;
    const double t94 = t17 * d2;
    const double t95 = exp(-0.5 * t94 * t94) * 0.3989422804014327 * mills(fabs(t94));
    const double t96 = t30 * (0.0 < t94 ? 1.0 - t95 : t95);
    const double t97 = t26 * (t31 * (1.0 / t51));
    const double black_price_by_expiry = asset_weight * asset_by_expiry + t96 * cash_by_expiry + times(height, t97);
    const double black_price_by_rate = t96 * cash_by_rate;
    const double black_price_by_carry = asset_weight * asset_by_carry;
    const double t98 = -(t53 * t53);
    const double t99 = t98 * t51;
    const double d1_by_vol = times(moneyness, t99) + 0.5 * t51;
    const double t100 = t17 * d1_by_vol;
    const double asset_weight_by_vol = t17 * times(t91, t100);
    const double black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
    const double t101 = t98 * t97;
    const double d1_by_expiry = times(t13, t53) + times(moneyness, t101) + 0.5 * t97;
    const double t102 = t17 * d1_by_expiry;
    const double asset_weight_by_expiry = t17 * times(t91, t102);
    const double black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
    const double t103 = black_price_by_spot * t93 + t50 * black_price_by_spot_expiry;
    const double d1_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t53);
    const double t104 = times(times(t91, -times(t90, t92)), t92) + times(t91, t17 * d1_by_spot_spot);
    const double asset_weight_by_spot_spot = t17 * t104;
    const double black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
    const double d1_by_spot_expiry = times(log_spot_over_strike_by_spot, t101);
    const double t105 = times(times(t91, -times(t90, t102)), t92) + times(t91, t17 * d1_by_spot_expiry);
    const double asset_weight_by_spot_expiry = t17 * t105;
    const double black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
    const double t106 = black_price_by_spot_spot * t93 + t50 * black_price_by_spot_spot_expiry;
    const double d1_by_spot_vol = times(log_spot_over_strike_by_spot, t99);
    const double t107 = times(times(t91, -times(t90, t100)), t92) + times(t91, t17 * d1_by_spot_vol);
    const double asset_weight_by_spot_vol = t17 * t107;
    const double black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
    const double density_by_vol = times(density, -times(d1, d1_by_vol));
    const double height_by_vol = asset * density_by_vol;
    const double black_price_by_vol_vol = times(height_by_vol, t51);
    t33 += t50 * black_price;
    t34 += t50 * black_price_by_spot;
    t35 += t50 * black_price_by_spot_spot;
    t36 += t50 * black_price_by_vol;
    t37 += black_price * t93 + t50 * black_price_by_expiry;
    t38 += t50 * black_price_by_rate;
    t39 += t50 * black_price_by_carry;
    t40 += t50 * black_price_by_spot_vol;
    t41 += t103;
    t42 += t50 * black_price_by_spot_spot_spot;
    t43 += t106;
    t44 += t50 * black_price_by_spot_spot_vol;
    t45 += t50 * black_price_by_vol_vol;
  }
  const double t108 = nan_if(is12, (is18 ? 0.0 : sign * asset_less_cash) + t33);
  const double asset_less_cash_by_expiry = asset_by_expiry - cash_by_expiry;
  const double t109 = nan_if(is12, -((is18 ? 0.0 : sign * asset_less_cash_by_expiry) + t37));
  const double asset_less_cash_by_rate = -cash_by_rate;
  const double t110 = nan_if(is12, (is18 ? 0.0 : sign * asset_less_cash_by_rate) + t38);
  const double t111 = nan_if(is12, -((is18 ? 0.0 : sign * asset_discount_by_expiry) + t41));

  merton_jump_outputs<double> out;
  out.price = t108;
  out.delta = nan_if(is12, (is18 ? 0.0 : sign * asset_discount) + t34);
  out.gamma = nan_if(is12, t35);
  out.vega = nan_if(is12, t36);
  out.theta = t109;
  out.rho = t110;
  out.crho = nan_if(is12, (is18 ? 0.0 : sign * asset_by_carry) + t39);
  out.vanna = nan_if(is12, t40);
  out.charm = t111;
  out.speed = nan_if(is12, t42);
  out.colour = nan_if(is12, -t43);
  out.zomma = nan_if(is12, t44);
  out.vomma = nan_if(is12, t45);
  out.illegal = is9;
  return out;
}

GPUGREEKS_FUNCTION merton_jump_outputs<float> merton_jump(float sign, float spot, float strike,
    float expiry, float vol, float rate, float jump_intensity, float jump_fraction,
    float dividend) {
  const float t1 = fabsf(sign);
  const bool is2 = t1 < 1.0f || 1.0f < t1 || (fabsf(spot) == infinity<float>() || spot <= 0.0f);
  const bool is3 = is2 || (fabsf(strike) == infinity<float>() || strike < 0.0f);
  const bool is4 = is3 || (fabsf(expiry) == infinity<float>() || expiry < 0.0f);
  const bool is5 = is4 || (fabsf(vol) == infinity<float>() || vol < 0.0f) || fabsf(rate) == infinity<float>();
  const bool is6 = fabsf(jump_intensity) == infinity<float>() || jump_intensity < 0.0f;
  const bool is7 = fabsf(jump_fraction) == infinity<float>() || jump_fraction < 0.0f;
  const bool is8 = is5 || is6 || (is7 || 1.0f <= jump_fraction) || fabsf(dividend) == infinity<float>();
  const bool is9 = is8 || 150.0f < jump_intensity * expiry;
  const bool is10 = is_nan(sign) || is_nan(spot) || is_nan(strike) || is_nan(expiry);
  const bool is11 = is10 || is_nan(vol) || is_nan(rate) || is_nan(jump_intensity);
  const bool is12 = is11 || is_nan(jump_fraction) || is_nan(dividend) || is9;
  const float log_spot_over_strike = log_ratio(spot, strike);
  const float t13 = rate - dividend;
  const float t14 = larger(1e-18f, expiry);
  const float t15 = -t13 * t14;
  const float moneyness = log_spot_over_strike - t15;
  const bool is16 = 0.0f < moneyness;
  const float t17 = is16 ? -1.0f : 1.0f;
  const bool is18 = sign == t17;
  const float t19 = t13 - rate;
  const float asset_discount = expf(t19 * t14);
  const float t20 = (spot - strike) * asset_discount - strike * (asset_discount * expm1f(t15));
  const float asset = spot * asset_discount;
  const float t21 = -rate;
  const float discount = expf(t21 * t14);
  const float cash = strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f && t15 < 1.0f ? t20 : asset - cash;
  const float t22 = jump_intensity * t14;
  const float t23 = smaller(300.0f, t22 + 10.0f * sqrtf(fabsf(t22)) + 22.0f);
  const float t24 = expf(-0.5f * t22);
  const bool is25 = 0.0f < jump_intensity;
  const float years_per_jump = is25 ? jump_fraction / jump_intensity : 0.0f;
  const float diffusion_years_by_expiry = is25 ? 1.0f - jump_fraction : 1.0f;
  const float diffusion_years = t14 * diffusion_years_by_expiry;
  const float t26 = larger(1e-09f, vol);
  const float t27 = is16 ? cash : asset;
  const float t28 = larger(0.0f, t17 * asset_less_cash);
  const bool is29 = 0.0f < t17;
  const float log_spot_over_strike_by_spot = 1.0f / spot;
  const float asset_discount_by_expiry = asset_discount * t19;
  const float asset_by_expiry = spot * asset_discount_by_expiry;
  const float t30 = -t17;
  const float discount_by_expiry = discount * t21;
  const float cash_by_expiry = strike * discount_by_expiry;
  const float t31 = 0.5f * diffusion_years_by_expiry;
  const float discount_by_rate = discount * -t14;
  const float cash_by_rate = strike * discount_by_rate;
  const float asset_discount_by_carry = asset_discount * t14;
  const float asset_by_carry = spot * asset_discount_by_carry;
  const float t32 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t32;
  float t33 = 0;
  float t34 = 0;
  float t35 = 0;
  float t36 = 0;
  float t37 = 0;
  float t38 = 0;
  float t39 = 0;
  float t40 = 0;
  float t41 = 0;
  float t42 = 0;
  float t43 = 0;
  float t44 = 0;
  float t45 = 0;
  float t46 = 1;
  float t47 = 1;
  for (float t48 = 0; t48 < t23; ++t48) {
    const float t49 = t48 == 0.0f ? t24 : 1.0f;
    t46 *= 0.0f < t48 ? t22 / t48 : t49;
    const float t50 = t24 * t46;
    const float t51 = sqrtf(diffusion_years + t48 * years_per_jump);
    const float t52 = t26 * t51;
    const float t53 = 1.0f / t52;
    const float t54 = times(moneyness, t53);
    const float t55 = fabsf(t54);
    const float t56 = t52 * 0.5f;
    const float z = t55 - t56;
    const bool is57 = z < -0.5f;
    const float d1 = t54 + t56;
    const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
    const float height = asset * density;
    const float t58 = smaller(5000.0f, is57 ? -z : z);
    const float t59 = fmaf(0.0021575931f, t58, 0.02722503f);
    const float t60 = fmaf(t59, t58, 0.16073732f);
    const float t61 = fmaf(t60, t58, 0.54500437f);
    const float t62 = fmaf(t61, t58, 1.0653938f);
    const float t63 = fmaf(t62, t58, 1.0f);
    const float t64 = fmaf(0.0021577852f, t58, 0.027213003f);
    const float t65 = fmaf(t64, t58, 0.15671448f);
    const float t66 = fmaf(t65, t58, 0.486681f);
    const float t67 = fmaf(t66, t58, 0.7978846f);
    const float t68 = 1.0f / fmaf(t58, t63, t67);
    const float mills_near = t63 * t68;
    const float t69 = smaller(5000.0f, is57 ? t55 + t55 : t52);
    const float t70 = t58 + t69;
    const float t71 = fmaf(fmaf(fmaf(0.0021575931f, t70, t59), t70, t60), t70, t61);
    const float t72 = fmaf(t71, t70, t62);
    const float t73 = fmaf(t69, t72, t63);
    const float t74 = fmaf(fmaf(fmaf(0.0021577852f, t70, t64), t70, t65), t70, t66);
    const float t75 = 1.0f / fmaf(t70, t73, fmaf(t69, t74, t67));
    const float mills_far = t73 * t75;
    const float mills_difference = fmaf(t63, t73 + t74, -t67 * t72) * t68 * (t69 * t75);
    const float time_value = is57 ? t27 - height * (mills_near + mills_far) : height * mills_difference;
    const float black_price = t28 + time_value;
    const float t76 = density * (is16 ? mills_far : mills_near);
    const float asset_weight = t17 * (is29 != (is16 || is57) ? t76 : 1.0f - t76);
    const float black_price_by_spot = asset_weight * asset_discount;
    const float t77 = t17 * d1;
    const float t78 = expf(-0.5f * t77 * t77) * 0.3989423f;
    const float d1_by_spot = times(log_spot_over_strike_by_spot, t53);
    const float t79 = t17 * d1_by_spot;
    const float asset_weight_by_spot = t17 * times(t78, t79);
    const float black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
    const float black_price_by_vol = times(height, t51);
    t47 *= 1.0f < t48 ? t22 / (t48 - 1.0f) : t49;
    const float t80 = ((t48 < 1.0f ? 0.0f : t24 * t47) - t50) * jump_intensity;
    const float d2 = t54 - t56;
    const float t81 = t17 * d2;
    const float t82 = expf(-0.5f * t81 * t81) * 0.3989423f * mills(fabsf(t81));
    const float t83 = t30 * (0.0f < t81 ? 1.0f - t82 : t82);
    const float t84 = t26 * (t31 * (1.0f / t51));
    const float black_price_by_expiry = asset_weight * asset_by_expiry + t83 * cash_by_expiry + times(height, t84);
    const float black_price_by_rate = t83 * cash_by_rate;
    const float black_price_by_carry = asset_weight * asset_by_carry;
    const float t85 = -(t53 * t53);
    const float t86 = t85 * t51;
    const float d1_by_vol = times(moneyness, t86) + 0.5f * t51;
    const float t87 = t17 * d1_by_vol;
    const float asset_weight_by_vol = t17 * times(t78, t87);
    const float black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
    const float t88 = t85 * t84;
    const float d1_by_expiry = times(t13, t53) + times(moneyness, t88) + 0.5f * t84;
    const float t89 = t17 * d1_by_expiry;
    const float asset_weight_by_expiry = t17 * times(t78, t89);
    const float black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
    const float t90 = black_price_by_spot * t80 + t50 * black_price_by_spot_expiry;
    const float d1_by_spot_spot = times(log_spot_over_strike_by_spot_spot, t53);
    const float t91 = times(times(t78, -times(t77, t79)), t79) + times(t78, t17 * d1_by_spot_spot);
    const float asset_weight_by_spot_spot = t17 * t91;
    const float black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
    const float d1_by_spot_expiry = times(log_spot_over_strike_by_spot, t88);
    const float t92 = times(times(t78, -times(t77, t89)), t79) + times(t78, t17 * d1_by_spot_expiry);
    const float asset_weight_by_spot_expiry = t17 * t92;
    const float black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
    const float t93 = black_price_by_spot_spot * t80 + t50 * black_price_by_spot_spot_expiry;
    const float d1_by_spot_vol = times(log_spot_over_strike_by_spot, t86);
    const float t94 = times(times(t78, -times(t77, t87)), t79) + times(t78, t17 * d1_by_spot_vol);
    const float asset_weight_by_spot_vol = t17 * t94;
    const float black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
    const float density_by_vol = times(density, -times(d1, d1_by_vol));
    const float height_by_vol = asset * density_by_vol;
    const float black_price_by_vol_vol = times(height_by_vol, t51);
    t33 += t50 * black_price;
    t34 += t50 * black_price_by_spot;
    t35 += t50 * black_price_by_spot_spot;
    t36 += t50 * black_price_by_vol;
    t37 += black_price * t80 + t50 * black_price_by_expiry;
    t38 += t50 * black_price_by_rate;
    t39 += t50 * black_price_by_carry;
    t40 += t50 * black_price_by_spot_vol;
    t41 += t90;
    t42 += t50 * black_price_by_spot_spot_spot;
    t43 += t93;
    t44 += t50 * black_price_by_spot_spot_vol;
    t45 += t50 * black_price_by_vol_vol;
  }
  const float t95 = nan_if(is12, (is18 ? 0.0f : sign * asset_less_cash) + t33);
  const float t96 = nan_if(is12, (is18 ? 0.0f : sign * asset_discount) + t34);
  const float asset_less_cash_by_expiry = asset_by_expiry - cash_by_expiry;
  const float t97 = -((is18 ? 0.0f : sign * asset_less_cash_by_expiry) + t37);
  const float asset_less_cash_by_rate = -cash_by_rate;
  const float t98 = nan_if(is12, (is18 ? 0.0f : sign * asset_less_cash_by_rate) + t38);
  const float t99 = nan_if(is12, (is18 ? 0.0f : sign * asset_by_carry) + t39);
  const float t100 = nan_if(is12, -((is18 ? 0.0f : sign * asset_discount_by_expiry) + t41));

  merton_jump_outputs<float> out;
  out.price = t95;
  out.delta = t96;
  out.gamma = nan_if(is12, t35);
  out.vega = nan_if(is12, t36);
  out.theta = nan_if(is12, t97);
  out.rho = t98;
  out.crho = t99;
  out.vanna = nan_if(is12, t40);
  out.charm = t100;
  out.speed = nan_if(is12, t42);
  out.colour = nan_if(is12, -t43);
  out.zomma = nan_if(is12, t44);
  out.vomma = nan_if(is12, t45);
  out.illegal = is9;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_MERTON_JUMP_CUH
